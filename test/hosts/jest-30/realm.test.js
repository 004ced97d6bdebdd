const fs = require('node:fs');
const { createServer } = require('node:http');
const { join } = require('node:path');
const { serialize } = require('node:v8');
const { DiskLruCache } = require('@larder/disk-cache');
const { HttpResponseCache } = require('@larder/disk-cache/http');
const { KeyvLarder } = require('@larder/disk-cache/keyv');
const layers = require('@larder/disk-cache/layers');
const { FifoCache } = require('@larder/fifo-cache');
const { Keyv } = require('keyv');

const { CacheLoader, CompositeCache, KeyvCache, MemoryCache, memoize, SecureCache, ValueCache } = layers;

jest.setTimeout(60_000);

const opened = [];
afterEach(async () => {
  jest.useRealTimers();
  for (const cache of opened.splice(0)) await cache.close();
});

const folder = () => fs.mkdtempSync('cache-');

async function open(Class, options) {
  const cache = await Class.open({ directory: folder(), ...options });
  opened.push(cache);
  return cache;
}

const everything = () => ({
  when: new Date(5),
  list: [1, /a/g, new Map([[{ id: 1 }, new Set([2n])]]), Object('a')],
  bytes: [Buffer.of(1), Uint8Array.of(2), Float32Array.of(3), new ArrayBuffer(4), new DataView(new ArrayBuffer(5))],
});

describe.each([
  ['ValueCache', async () => new ValueCache(await open(DiskLruCache))],
  ['SecureCache', () => open(SecureCache, { encryptionKey: new Uint8Array(32) })],
  ['KeyvCache over KeyvLarder', async () => new KeyvCache(new Keyv(new KeyvLarder(await open(DiskLruCache))))],
])('%s', (_name, make) => {
  test("gives values of the test's own classes", async () => {
    const cache = await make();
    for (const value of [everything(), { ...everything(), home: new URL('a:b'), error: new TypeError('a') }]) {
      await cache.set('a', value);
      const copy = await cache.get('a');
      expect(copy).toStrictEqual(value);
      const classes = (of) =>
        [of, of.list, ...of.list, ...of.bytes, of.when, of.home, of.error].map((part) => part?.constructor);
      expect(classes(copy).map((Class, index) => Class === classes(value)[index])).not.toContain(false);
    }
  });

  test("takes what Node's own modules made", async () => {
    const cache = await make();
    const stats = fs.statSync('package.json');
    const error = await fs.promises.readFile('missing').catch((thrown) => thrown);
    await cache.set('a', { body: await new Response('{"list":[1]}').json(), mtime: stats.mtime, stats, error });
    const copy = await cache.get('a');
    expect(copy.body).toStrictEqual({ list: [1] });
    expect([copy.mtime instanceof Date, copy.stats.mtime instanceof Date, copy.error instanceof Error]).toEqual([
      true,
      true,
      true,
    ]);
    expect([+copy.mtime, copy.error.code]).toEqual([+stats.mtime, 'ENOENT']);
  });
});

test('an error that version 1.0 stored is an Error', async () => {
  const disk = await open(DiskLruCache);
  await new ValueCache(disk, { codec: 'bytes' }).set('a', serialize(new RangeError('old')));
  const error = await new ValueCache(disk).get('a');
  expect([error instanceof RangeError, error.message]).toEqual([true, 'old']);
});

test("a loader gives Node's objects and the test's the same key, also under fake timers", async () => {
  const load = jest.fn(async () => new Date(1));
  const cache = new CompositeCache([new MemoryCache({ maxEntries: 1 }), new ValueCache(await open(DiskLruCache))]);
  const loader = new CacheLoader({ cache, load });
  const { mtime } = fs.statSync('package.json');
  const foreign = [
    await new Response('{"list":[1]}').json(),
    mtime,
    new TextEncoder().encode('a'),
    structuredClone(new Set()),
  ];
  const own = () => [{ list: [1] }, new Date(+mtime), Uint8Array.of(97), new Set()];
  await loader.get(foreign);
  expect((await loader.get(own())).source).toBe('cache');
  jest.useFakeTimers();
  await loader.get('something else');
  expect(await loader.get(own())).toStrictEqual({ source: 'cache', value: new Date(1) });
  expect(load).toHaveBeenCalledTimes(2);
});

test("memoize takes what Node made, and gives the test's own classes on a miss and on a hit", async () => {
  const read = jest.fn(async ({ path }) => ({ mtime: fs.statSync(path).mtime }));
  const memoized = memoize(read, { directory: folder(), namespace: 'stat' });
  const argument = await new Response('{"path":"package.json"}').json();
  const results = [await memoized(argument), await memoized({ path: 'package.json' })];
  expect(results.map(({ mtime }) => mtime instanceof Date)).toEqual([true, true]);
  expect(read).toHaveBeenCalledTimes(1);
});

test('two instances share a load and a counter, under fake timers too', async () => {
  const first = await open(DiskLruCache);
  const disks = [first, await open(DiskLruCache, { directory: first.directory })];
  jest.useFakeTimers();
  const produce = jest.fn(async () => new Response(await fs.promises.readFile('package.json')).body);
  const streams = await Promise.all(disks.map((disk) => disk.getOrSet('key', produce)));
  for (const stream of streams) expect(Buffer.concat(await stream.toArray())).toEqual(fs.readFileSync('package.json'));
  expect(produce).toHaveBeenCalledTimes(1);
  const sums = await Promise.all(disks.map((disk) => new ValueCache(disk).increment('count')));
  expect(sums.sort()).toEqual([1, 2]);
});

test("the core takes either realm's bytes, and tells why it is a stub", async () => {
  const disk = await open(DiskLruCache);
  for (const bytes of [Uint8Array.of(97), new TextEncoder().encode('a'), Buffer.from('a')]) {
    expect([await disk.set('a', bytes), String(await disk.read('a'))]).toEqual([true, 'a']);
  }
  const stub = await open(SecureCache, {
    directory: join('package.json', 'cache'),
    encryptionKey: Buffer.alloc(32),
    onError() {},
  });
  expect(stub.stubReason).toMatch(/stored: ENOTDIR/);
});

test('KeyvLarder takes a cache that was loaded before jest.resetModules', async () => {
  const disk = await open(DiskLruCache);
  jest.resetModules();
  const store = new (require('@larder/disk-cache/keyv').KeyvLarder)(disk);
  expect([await store.set('a', '1'), disk.count]).toEqual([true, 1]);
});

test('cache.fetch stores a response', async () => {
  let requests = 0;
  const server = createServer((_request, response) => {
    response.writeHead(200, { 'cache-control': 'max-age=600', connection: 'close' }).end(`${++requests}`);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  opened.push(server);
  const cache = await open(HttpResponseCache);
  const url = new URL(`http://127.0.0.1:${server.address().port}`);
  expect([await (await cache.fetch(url)).json(), await (await cache.fetch(new Request(url))).json()]).toEqual([1, 1]);
});

test("FifoCache takes either realm's bytes", async () => {
  const cache = await FifoCache.open({ directory: folder(), maxSize: 100 });
  for (const bytes of [Uint8Array.of(97), new TextEncoder().encode('a')]) await cache.cache(bytes, 'a.txt');
  expect((await cache.list()).map(({ name, size }) => [name, size])).toEqual([['a.txt', 1]]);
});
