import { DiskLruCache } from '@larder/disk-cache';
import { ValueCache } from '@larder/disk-cache/layers';
import { describe, expect, it } from 'vitest';
import { collect, openDisk, stopClock, withCode } from './support/caches.js';

const HOUR = 3_600_000;

/** Makes the same call twenty times at once, through two instances of one folder. */
async function race(call, prepare = () => {}) {
  const disk = await openDisk();
  const caches = [new ValueCache(disk), new ValueCache(await openDisk({ directory: disk.directory }))];
  await prepare(caches[0]);
  const results = await Promise.all(Array.from({ length: 20 }, (_, index) => call(caches[index % 2], index)));
  return { results, cache: caches[1] };
}

describe.each([
  ['a short key', 'Key'],
  ['a hashed key', 'Key'.repeat(100)],
])('under %s', (_name, key) => {
  it('add stores for one of many', async () => {
    const { results, cache } = await race((each, index) => each.add(key, { index }));
    expect(results.filter(Boolean)).toHaveLength(1);
    expect([await cache.get(key), await collect(cache.keys())]).toEqual([{ index: results.indexOf(true) }, [key]]);
  });

  it('take gives the value to one of many', async () => {
    const { results, cache } = await race(
      (each) => each.take(key),
      (each) => each.set(key, new Date(1)),
    );
    expect([results.filter(Boolean), await cache.has(key)]).toEqual([[new Date(1)], false]);
  });

  it('update loses no change', async () => {
    const { results, cache } = await race((each, index) =>
      each.update(key, async (seen = new Set()) => seen.add(index)),
    );
    expect([results.every(Boolean), (await cache.get(key)).size, await cache.has(key)]).toEqual([true, 20, true]);
  });

  it('increment gives each caller its own sum', async () => {
    const { results } = await race((each) => each.increment(key, 2));
    expect(results.sort((a, b) => a - b)).toEqual(results.map((_, index) => 2 * index + 2));
  });
});

it('update keeps expiry and tags unless given, and leaves the value for undefined or a failure', async () => {
  const advance = stopClock();
  const cache = new ValueCache(await openDisk());
  await cache.set('a', 1, { ttl: '1h', tags: ['old'] });
  const expiresAt = Date.now() + HOUR;
  advance(1000);
  expect([await cache.update('a', (old) => old + 1), await cache.update('a', () => {})]).toEqual([true, false]);
  await expect(cache.update('a', () => JSON.parse('{'))).rejects.toThrow(SyntaxError);
  await expect(cache.update('a', () => Symbol())).rejects.toMatchObject(withCode('ERR_INVALID_VALUE'));
  expect(await cache.getEntry('a')).toEqual({ value: 2, expiresAt });

  await cache.set('b', 1, { tags: ['old'] });
  await cache.update('b', () => null, { ttl: '2h', tags: ['new'] });
  await cache.clear({ tag: 'old' });
  expect([await cache.get('a'), await cache.getEntry('b')]).toEqual([
    undefined,
    { value: null, expiresAt: Date.now() + 2 * HOUR },
  ]);
});

it("increment counts ttl from the counter's creation", async () => {
  const advance = stopClock();
  const cache = new ValueCache(await openDisk(), { codec: 'json' });
  const sums = [];
  for (const step of [0, HOUR - 1, 1, HOUR - 1]) {
    advance(step);
    sums.push(await cache.increment('requests', undefined, { ttl: '1h' }));
  }
  expect([sums, await cache.increment('requests', -2.5)]).toEqual([[1, 2, 1, 2], -0.5]);
});

it('increment refuses what it cannot add exactly, and keeps the value', async () => {
  const cache = new ValueCache(await openDisk());
  for (const value of ['1', null, 1n, Number.MAX_SAFE_INTEGER, Number.NaN]) {
    await cache.set('a', value);
    await expect(cache.increment('a')).rejects.toMatchObject(withCode('ERR_INVALID_VALUE'));
    expect(await cache.get('a')).toBe(value);
  }
  for (const args of [['1'], [Number.NaN], [{ ttl: 5 }], [1, { ttl: 0 }]]) {
    await expect(cache.increment('b', ...args)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
  }
  await expect(cache.update('b', 1)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
});

it('starts afresh from a value that no longer decodes', async () => {
  stopClock();
  const disk = await openDisk();
  await new ValueCache(disk, { codec: 'text' }).set('a', '{', { ttl: 5, tags: ['old'] });
  const cache = new ValueCache(disk, { codec: 'json' });
  expect(await cache.increment('a')).toBe(1);
  await cache.clear({ tag: 'old' });
  expect(await cache.getEntry('a')).toEqual({ value: 1, expiresAt: undefined });
});

it.each([Infinity, HOUR])('touch sets a new lifetime, under a cap of %d', async (cap) => {
  const advance = stopClock();
  const cache = new ValueCache(await openDisk(), { ttl: cap });
  await cache.set('a', 1, { ttl: '5h', tags: ['kept'] });
  for (const ttl of [1000, 3 * HOUR, Infinity, 2000]) {
    advance(999);
    expect(await cache.touch('a', { ttl })).toBe(true);
    expect(await cache.getEntry('a')).toEqual({ value: 1, expiresAt: ttl === Infinity ? undefined : Date.now() + ttl });
  }
  await cache.clear({ tag: 'kept' });
  expect([await cache.touch('a'), await cache.touch('a', { ttl: '3h' }), await cache.has('a')]).toEqual([
    false,
    false,
    false,
  ]);
});

it.each([
  [undefined, 1000],
  ['1m', 60_000],
  ['1d', HOUR],
])('touch without a ttl, where the default is %s, leaves %i ms', async (ttl, left) => {
  stopClock();
  const cache = new ValueCache(await openDisk({ ttl }), { ttl: '1h' });
  await cache.set('a', 1, { ttl: 1000 });
  expect([await cache.touch('a'), await cache.getEntry('a')]).toEqual([
    true,
    { value: 1, expiresAt: Date.now() + left },
  ]);
});

it('holds every kind of write to the cap', async () => {
  const advance = stopClock();
  const cache = new ValueCache(await openDisk(), { ttl: '1h' });
  for (const options of [undefined, { ttl: '2h' }]) {
    await cache.add('added', 1, options);
    await cache.update('updated', () => 1, options);
    await cache.increment('counted', 1, options);
    await cache.set('touched', 1, { ttl: 5 });
    await cache.touch('touched', options ?? { ttl: Infinity });
    advance(HOUR - 1);
    expect(await collect(cache.keys())).toHaveLength(4);
    advance(1);
    expect(await collect(cache.keys())).toEqual([]);
  }
});

it('stores nothing on a stub, and rejects once closed', async () => {
  const stub = await DiskLruCache.open({ directory: null, onError() {} });
  const cache = new ValueCache(stub);
  const calls = () => [
    cache.add('a', 1),
    cache.update('a', () => 1),
    cache.touch('a'),
    cache.take('a'),
    cache.increment('a'),
  ];
  expect(await Promise.all(calls())).toEqual([false, false, false, undefined, undefined]);
  await stub.close();
  expect(await Promise.allSettled(calls())).toMatchObject(Array(5).fill({ reason: withCode('ERR_CACHE_CLOSED') }));
});
