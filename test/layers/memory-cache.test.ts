import { MemoryCache } from '@larder/disk-cache/layers';
import { expect, it } from 'vitest';
import { collect, stopClock, withCode } from './support/caches.js';

it('evicts the least recently read past maxEntries; has is no use', async () => {
  const cache = new MemoryCache({ maxEntries: 3 });
  for (const key of ['a', 'b', 'c']) await cache.set(key, key);
  await cache.get('a');
  await cache.has('b');
  await cache.set('d', 'd');
  expect(await collect(cache.keys())).toEqual(['c', 'a', 'd']);
});

it('holds 1,000 entries by default, and as many as fit if only maxSize is given', async () => {
  const caches = [new MemoryCache(), new MemoryCache({ maxSize: 1200 })];
  for (let index = 0; index < 1500; index++) await Promise.all(caches.map((cache) => cache.set(`${index}`, '')));
  expect(await Promise.all(caches.map(async (cache) => (await collect(cache.keys())).length))).toEqual([1000, 1200]);
});

it('counts the bytes of text, buffers and objects against maxSize', async () => {
  const cache = new MemoryCache({ maxSize: 100 });
  await cache.set('text', 'é'.repeat(25));
  await cache.set('bytes', Buffer.alloc(50));
  expect(await collect(cache.keys())).toEqual(['text', 'bytes']);
  await cache.set('object', { id: 1 });
  expect(await collect(cache.keys())).toEqual(['bytes', 'object']);
});

it('drops only the previous value for one larger than maxSize', async () => {
  const cache = new MemoryCache({ maxSize: 10, sizeOf: (value) => value });
  await cache.set('a', 5);
  await cache.set('b', 5);
  expect(await cache.set('a', 11)).toBe(false);
  expect(await collect(cache.keys())).toEqual(['b']);
});

it('holds no value longer than its own ttl, but tells the lifetime that was asked for', async () => {
  const advance = stopClock();
  const cache = new MemoryCache({ ttl: 100 });
  await cache.set('plain', 1);
  await cache.set('long', 2, { ttl: 5000 });
  expect((await cache.getEntry('plain')).expiresAt).toBe(Date.now() + 100);
  expect((await cache.getEntry('long')).expiresAt).toBe(Date.now() + 5000);
  advance(100);
  expect(await collect(cache.keys())).toEqual([]);
});

it('keeps the value itself, whatever it is', async () => {
  const cache = new MemoryCache();
  const value = () => {};
  await cache.set('a', value);
  expect(await cache.get('a')).toBe(value);
});

it('takes its limits as text or as fractions', async () => {
  const advance = stopClock();
  const cache = new MemoryCache({ maxEntries: 2.5, maxSize: '1 KiB', ttl: '90s' });
  expect([await cache.set('large', 'x'.repeat(1025)), await cache.set('a', 'x'.repeat(1000))]).toEqual([false, true]);
  await cache.set('b', '');
  await cache.set('c', '', { ttl: '1m' });
  expect(await collect(cache.keys())).toEqual(['b', 'c']);
  advance(60_000);
  expect(await collect(cache.keys())).toEqual(['b']);
  advance(30_000);
  expect(await collect(cache.keys())).toEqual([]);
});

it('refuses bad limits and sizes', async () => {
  for (const options of [{ maxEntries: 0 }, { maxSize: 'large' }, { ttl: -1 }, { sizeOf: 1 }, 100]) {
    expect(() => new MemoryCache(options)).toThrow(expect.objectContaining(withCode('ERR_INVALID_ARGUMENT')));
  }
  await expect(new MemoryCache({ maxSize: 9, sizeOf() {} }).set('a', 1)).rejects.toThrow(/sizeOf must return/);
});
