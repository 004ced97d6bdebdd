import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { DiskLruCache } from '@larder/disk-cache';
import { createCacheHandler, createUseCacheHandler } from '@larder/disk-cache/next';
import larderDriver from '@larder/disk-cache/unstorage';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';

test('what the adapters of release 1.1 stored is read whole', async () => {
  const { writtenAt, folders } = JSON.parse(
    readFileSync(new URL('../fixtures/adapters-1.json', import.meta.url), 'utf8'),
  );
  // This machine's clock may be behind the one that wrote them.
  vi.useFakeTimers({ toFake: ['Date'], now: writtenAt + 1000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const options = { directory: temporaryFolder(), onError: () => {} };
  for (const [folder, entries] of Object.entries(folders)) {
    await using cache = await DiskLruCache.open({ directory: join(options.directory, folder), keyFormat: 'any' });
    for (const { key, metadata, base64 } of entries) await cache.set(key, Buffer.from(base64, 'base64'), { metadata });
  }

  const handler = new (createCacheHandler(options))();
  expect((await handler.get('kept', { kind: 'FETCH' })).value.data).toEqual({ body: 'kept' });
  expect(await handler.get('revalidated', { kind: 'FETCH' })).toBe(null);
  expect((await handler.get('/page', { kind: 'APP_PAGE' })).value.rscData).toEqual(Buffer.of(0, 255));
  expect(await text((await createUseCacheHandler(options).get('key')).value)).toBe('result');
  const driver = larderDriver(options);
  expect([await driver.getKeys(), await driver.getItem('user:42')]).toEqual([['user:42'], 'item']);
  await driver.dispose();
});
