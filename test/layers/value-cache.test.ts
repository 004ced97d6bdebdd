import { DiskLruCache } from '@larder/disk-cache';
import { CacheLoader, ValueCache } from '@larder/disk-cache/layers';
import { describe, expect, it } from 'vitest';
import { collect, openDisk, stopClock, withCode } from './support/caches.js';

describe('codecs', () => {
  it.each([
    ['bytes', Uint8Array.of(0, 255), Buffer.of(0, 255)],
    ['text', '\ufeffgrüße \u{1f600}', '\ufeffgrüße \u{1f600}'],
    ['json', { list: [1, null], when: new Date(0) }, { list: [1, null], when: '1970-01-01T00:00:00.000Z' }],
    ['structured', Float64Array.of(1.5), Float64Array.of(1.5)],
    [
      { encode: (url) => Buffer.from(url.href), decode: (bytes) => new URL(`${bytes}`) },
      new URL('a:b'),
      new URL('a:b'),
    ],
  ])('%s gives its values back, under short and hashed keys', async (codec, value, expected) => {
    const cache = new ValueCache(await openDisk(), { codec });
    for (const key of ['a', 'a'.repeat(201)]) {
      await cache.set(key, value);
      expect(await cache.get(key)).toStrictEqual(expected);
    }
  });

  const circular = {};
  circular.self = circular;

  it.each([
    ['bytes', Buffer.of(1), 'text'],
    ['text', 'kept', 1],
    ['text', 'kept', '\ud800'],
    ['json', 1, 1n],
    ['json', 1, () => {}],
    ['json', 1, circular],
    ['json', 1, new Response('body')],
    ['json', 1, Promise.resolve(1)],
    ['structured', 1, { method() {} }],
    ['structured', 1, new Response('body')],
    ['structured', 1, [new Headers()]],
    [{ encode: (value) => value, decode: (bytes) => bytes }, Buffer.of(1), 'not bytes'],
  ])('%s refuses what it cannot encode, and keeps the previous value (%#)', async (codec, good, bad) => {
    const cache = new ValueCache(await openDisk(), { codec });
    await cache.set('a', good);
    await expect(cache.set('a', bad)).rejects.toMatchObject(withCode('ERR_INVALID_VALUE'));
    expect(await cache.get('a')).toEqual(good);
  });

  it.each(['text', 'json', 'structured'])('%s misses a value that no longer decodes', async (codec) => {
    const disk = await openDisk();
    await new ValueCache(disk, { codec: 'bytes' }).set('a', Buffer.of(0xc3, 0x28));
    const cache = new ValueCache(disk, { codec });
    expect([await cache.get('a'), await cache.getEntry('a')]).toEqual([undefined, undefined]);
    await cache.set('a', 'again');
    expect(await cache.get('a')).toBe('again');
  });
});

describe('keys', () => {
  it.each([200, 5000])('makes a hash collision of %i-character keys a miss', async (length) => {
    const disk = await openDisk();
    const cache = new ValueCache(disk);
    const [first, second] = ['a'.repeat(length), 'b'.repeat(length)];
    await cache.set(first, 1);
    await cache.set(second, 2);
    // What the disk would hold had both keys hashed to the second one's name.
    const [firstName, secondName] = await collect(disk.keys());
    await disk.set(secondName, await disk.read(firstName), { metadata: (await disk.info(firstName)).metadata });
    expect([await cache.get(second), await cache.getEntry(second)]).toEqual([undefined, undefined]);
    expect(await cache.has(second)).toBe(false);
    expect(await cache.get(first)).toBe(1);
  });

  it('changes no recency by has or keys', async () => {
    const cache = new ValueCache(await openDisk());
    const keys = ['https://example.org/'.repeat(20), 'short', 'last'];
    for (const key of keys) await cache.set(key, 1);
    for (const key of keys.toReversed()) await cache.has(key);
    expect(await collect(cache.keys())).toEqual(keys);
    expect(await collect(cache.keys())).toEqual(keys);
  });

  it('finds its entries after reopening with another keyFormat', async () => {
    const disk = await openDisk();
    await new ValueCache(disk).set('User:1', 'kept');
    await disk.close();
    expect(await new ValueCache(await openDisk({ directory: disk.directory, keyFormat: 'any' })).get('User:1')).toBe(
      'kept',
    );
  });
});

it("clears one namespace and leaves the others, and the disk cache's own keys", async () => {
  const disk = await openDisk();
  await disk.set('users', 'raw');
  const namespaces = ['users', 'users2', 'users_', 'users__a', 'Users', '', '_', 'n'.repeat(99), 'n'.repeat(100)];
  const caches = namespaces.map((namespace) => new ValueCache(disk, { namespace }));
  for (const [index, cache] of caches.entries()) await cache.set('_a', index);
  for (const [index, cache] of caches.entries()) {
    expect([await cache.get('_a'), await collect(cache.keys())]).toEqual([index, ['_a']]);
    await cache.clear();
    expect(disk.count).toBe(caches.length - index);
  }
  expect(await collect(disk.keys())).toEqual(['users']);
});

it("takes the disk cache's default ttl and its limits", async () => {
  stopClock();
  const cache = new ValueCache(await openDisk({ ttl: 5000, maxSize: 1000, onError() {} }));
  await cache.set('a', 1);
  expect(await cache.getEntry('a')).toEqual({ value: 1, expiresAt: Date.now() + 5000 });
  expect(await cache.set('a', 'x'.repeat(2000))).toBe(false);
  expect(await cache.get('a')).toBeUndefined();
});

it.each(['before', 'after'])('never lengthens a lifetime when the entry is replaced just %s the read', async (when) => {
  stopClock();
  const disk = await openDisk();
  const cache = new ValueCache(disk);
  const writes = [() => cache.set('a', 'brief', { ttl: 1000 }), () => cache.set('a', 'lasting')];
  const read = disk.read.bind(disk);
  await writes[when === 'before' ? 1 : 0]();
  disk.read = (name) => (when === 'before' ? writes[0]().then(() => read(name)) : read(name).finally(writes[1]));
  expect(await cache.getEntry('a')).toEqual({ value: 'brief', expiresAt: Date.now() + 1000 });
});

it('clears by tag within its namespace, and refuses any other filter', async () => {
  const disk = await openDisk();
  const [users, posts] = ['users', 'posts'].map((namespace) => new ValueCache(disk, { namespace }));
  for (const cache of [users, posts]) {
    await cache.set('a'.repeat(200), 1, { tags: ['red', 'round'] });
    await cache.set('b', 2, { tags: ['blue'] });
  }
  for (const filter of [{}, null, 'red', { tag: undefined }, { tags: ['red'] }, { tag: 'red', prefix: 'b' }]) {
    await expect(users.clear(filter)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
  }
  await users.clear({ tag: 'red' });
  expect([await collect(users.keys()), await collect(posts.keys())]).toEqual([['b'], ['a'.repeat(200), 'b']]);
});

describe('its own ttl', () => {
  it.each([
    // the disk's default, the value's ttl, how long it stays, the expiry that it tells
    [undefined, undefined, 1000, 1000],
    [500, undefined, 500, 500],
    [5000, undefined, 1000, 1000],
    [500, 700, 700, 700],
    [500, '5s', 1000, 5000],
    [undefined, Infinity, 1000, undefined],
  ])("caps a value's stay, with a default of %s and a ttl of %s", async (diskTtl, ttl, stay, told) => {
    const advance = stopClock();
    const cache = new ValueCache(await openDisk({ ttl: diskTtl }), { ttl: '1s' });
    const key = 'long'.repeat(50);
    await cache.set(key, 1, { ttl });
    expect(await cache.getEntry(key)).toEqual({ value: 1, expiresAt: told && Date.now() + told });
    advance(stay - 1);
    expect([await cache.has(key), await collect(cache.keys())]).toEqual([true, [key]]);
    advance(1);
    expect(await cache.get(key)).toBeUndefined();
  });

  it("does not make a loader's fresh value look stale", async () => {
    const cache = new ValueCache(await openDisk(), { ttl: '10m' });
    const loader = new CacheLoader({ cache, load: () => 1, ttl: '1h', staleFor: '1d' });
    expect([(await loader.get('a')).source, (await loader.get('a')).source]).toEqual(['source', 'cache']);
  });
});

it('misses on a stub', async () => {
  const cache = new ValueCache(await DiskLruCache.open({ directory: null, onError() {} }));
  expect([await cache.set('a', 1), await cache.get('a'), await cache.has('a')]).toEqual([false, undefined, false]);
});

it('says what is wrong with its arguments', async () => {
  const disk = await openDisk();
  expect(() => new ValueCache(Promise.resolve(disk))).toThrow(/await DiskLruCache.open/);
  expect(() => new ValueCache(disk, { codec: 'toString' })).toThrow(/codec must be/);
  expect(() => new ValueCache(disk, { namespace: 1 })).toThrow(/namespace must be/);
});
