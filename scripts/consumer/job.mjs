// A user's program that puts every entry point to work. It has no top-level await, so it bundles as CommonJS too.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { DiskLruCache, LarderError } from '@larder/disk-cache';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { CacheLoader, CompositeCache, MemoryCache, memoize, SecureCache, ValueCache } from '@larder/disk-cache/layers';
import { createCacheHandler, createUseCacheHandler } from '@larder/disk-cache/next';
import larderDriver from '@larder/disk-cache/unstorage';
import { FifoCache } from '@larder/fifo-cache';

const faults = [];
const newCache = () => ({ directory: mkdtempSync('job-'), strict: true, onError: (error) => faults.push(error) });

async function streamEvictAndReopen() {
  const options = { ...newCache(), maxSize: 1_000_000 };
  const values = Array.from({ length: 5 }, () => randomBytes(300_000));
  const cache = await DiskLruCache.open(options);
  for (const [i, value] of values.entries()) {
    const editor = (await cache.edit(`value-${i}`)).get();
    await pipeline(Readable.from([value]), editor);
    assert(await editor.commit());
  }
  await cache.close();

  const reopened = await DiskLruCache.open(options);
  assert.equal(reopened.count, 3);
  for (const i of [2, 3, 4]) assert.deepEqual(await buffer((await reopened.get(`value-${i}`)).get()), values[i]);
  await reopened.close();
}

/** Only upkeep reaches the libraries that lock and that write whole files. */
async function compact() {
  const options = newCache();
  const cache = await DiskLruCache.open(options);
  await cache.set('large', Buffer.alloc(200_000));
  await cache.clear();
  for (let i = 0; i < 150; i++) await cache.set(`key-${i}`, 'value', { metadata: 'm'.repeat(60_000) });
  await cache.flush();
  await cache.remove('key-0');
  for (let i = 0; i < 250; i++) await cache.set('key', 'value');
  await cache.close();
  assert(readdirSync(options.directory, { recursive: true }).some((name) => name.endsWith('.dead')));
}

async function useLayers() {
  const disk = await DiskLruCache.open(newCache());
  const values = new ValueCache(disk);
  const cache = new CompositeCache([new MemoryCache({ maxEntries: 10 }), values]);
  const loader = new CacheLoader({ cache, load: async (id) => new Map([[id, 1n]]) });
  const [first, second] = [await loader.get('a'), await loader.get('a')];
  assert.deepEqual(second.value, new Map([['a', 1n]]));
  assert.notEqual(second.source, first.source);
  await assert.rejects(values.set('a', undefined), LarderError);
  await disk.close();

  const secure = await SecureCache.open({ ...newCache(), encryptionKey: randomBytes(32) });
  await secure.set('a', 'secret');
  assert.equal(await secure.get('a'), 'secret');
  await secure.close();
}

async function useMemoize() {
  let calls = 0;
  const dateOf = memoize(async (time) => new Date(time + calls++), { ...newCache(), namespace: 'dates' });
  assert.deepEqual([await dateOf(5), await dateOf(5)], [new Date(5), new Date(5)]);
}

async function useKeyvStore() {
  const store = new KeyvLarder(newCache());
  await store.set('a', 'stored');
  assert.equal(await store.get('a'), 'stored');
  await store.disconnect();
}

async function useUnstorageDriver() {
  const driver = larderDriver(newCache());
  await driver.setItem('users:1', 'stored');
  assert.equal(await driver.getItem('users:1'), 'stored');
  await driver.dispose();
}

/** Makes the calls that Next would. The handlers have no `close`, and must not keep the process alive. */
async function useNextHandlers() {
  const pages = new (createCacheHandler(newCache()))();
  const data = { kind: 'FETCH', data: { body: 'aGk=' }, revalidate: 600 };
  const context = { kind: 'FETCH', fetchCache: true, tags: ['posts'] };
  await pages.set('key', data, context);
  assert.deepEqual((await pages.get('key', context)).value, data);
  await pages.revalidateTag('posts');
  assert.equal(await pages.get('key', context), null);

  const functions = createUseCacheHandler(newCache());
  const times = { timestamp: Date.now(), stale: 60, revalidate: 600, expire: 600 };
  await functions.set('key', Promise.resolve({ value: new Blob(['rendered']).stream(), tags: [], ...times }));
  assert.equal(await new Response((await functions.get('key', [])).value).text(), 'rendered');
}

async function useHttp() {
  const server = createServer((_, response) => response.setHeader('cache-control', 'max-age=600').end('hello'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/`;
  const cache = await HttpResponseCache.open(newCache());
  for (let i = 0; i < 2; i++) assert.equal(await (await cache.fetch(url)).text(), 'hello');
  assert.equal(cache.hitCount, 1);
  await cache.close();
  server.close();
  server.closeAllConnections();
}

async function useFifo() {
  const cache = await FifoCache.open({ directory: join(mkdtempSync('job-'), 'fifo'), maxSize: 8 });
  await cache.cache(Buffer.from('first'), 'a.txt');
  assert.equal(readFileSync(await cache.cache(Buffer.from('second'), 'b.txt'), 'utf8'), 'second');
  assert.equal(await cache.retrieve('a.txt'), undefined);
  await cache.close();
}

async function main() {
  const jobs = [
    streamEvictAndReopen,
    compact,
    useLayers,
    useMemoize,
    useKeyvStore,
    useUnstorageDriver,
    useNextHandlers,
    useHttp,
    useFifo,
  ];
  for (const job of jobs) await job();
  assert.deepEqual(faults, []);
  process.exitCode = 0;
  console.log('Every entry point did its job.');
}

// A promise that never settles must not pass for success.
process.exitCode = 1;
void main();
