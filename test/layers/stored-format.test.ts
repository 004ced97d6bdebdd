import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { ValueCache } from '@larder/disk-cache/layers';
import Keyv from 'keyv';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { collect, openDisk, openSecure } from './support/caches.js';
import { FIXTURES, keyvEntries, secureCaches, secureEntries, valuesByCodec } from './support/fixture-contents.mjs';

function copyOfFixture(...path) {
  const directory = temporaryFolder();
  cpSync(join(FIXTURES, ...path), directory, { recursive: true });
  return directory;
}

test.each(valuesByCodec)('values of format 1 open whole with the $codec codec', async ({ entries, ...options }) => {
  const cache = new ValueCache(await openDisk({ directory: copyOfFixture('values-1') }), options);
  expect(await collect(cache.keys())).toEqual([...entries.keys()]);
  for (const [key, value] of entries) expect(await cache.get(key)).toEqual(value);
});

test('what Keyv stored in format 1 opens whole', async () => {
  const store = new KeyvLarder(await openDisk({ directory: copyOfFixture('values-1') }));
  expect(await collect(new Keyv({ store, namespace: 'users' }).iterator())).toEqual([...keyvEntries]);
});

test.each(secureCaches)('a SecureCache of format 1 opens whole with its $folder', async ({ folder, encryptionKey }) => {
  const cache = await openSecure({ directory: copyOfFixture('secure-1', folder), encryptionKey, strict: true });
  expect(await collect(cache.keys())).toEqual([...secureEntries.keys()]);
  for (const [key, entry] of secureEntries) expect(await cache.getEntry(key)).toEqual(entry);
});
