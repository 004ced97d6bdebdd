// Wrote test/fixtures/adapters-1.json: the entries that the Next.js handlers and the unstorage driver store.
// Usage: node test/next/write-fixture.mjs EMPTY_FOLDER > FILE
import { join } from 'node:path';
import { DiskLruCache } from '@larder/disk-cache';
import { createCacheHandler, createUseCacheHandler } from '@larder/disk-cache/next';
import larderDriver from '@larder/disk-cache/unstorage';

const directory = process.argv[2];
const handler = new (createCacheHandler({ directory }))();
for (const tag of ['kept', 'revalidated']) {
  await handler.set(tag, { kind: 'FETCH', data: { body: tag }, revalidate: 60 }, { fetchCache: true, tags: [tag] });
}
await handler.set('/page', { kind: 'APP_PAGE', html: 'page', rscData: Buffer.of(0, 255) }, {});
await handler.revalidateTag('revalidated');
const lifetimes = { timestamp: Date.now(), stale: 1, revalidate: 60, expire: Infinity };
const result = { value: new Response('result').body, tags: [], ...lifetimes };
await createUseCacheHandler({ directory }).set('key', Promise.resolve(result));
await larderDriver({ directory }).setItem('user:42', 'item');

const fixture = {};
for (const folder of ['.', 'next-tags']) {
  const cache = await DiskLruCache.open({ directory: join(directory, folder), keyFormat: 'any' });
  fixture[folder] = [];
  for await (const key of cache.keys()) {
    const { metadata } = await cache.info(key);
    fixture[folder].push({ key, metadata, base64: (await cache.read(key)).toString('base64') });
  }
  await cache.close();
}
console.log(JSON.stringify({ writtenAt: Date.now(), folders: fixture }, null, 2));
