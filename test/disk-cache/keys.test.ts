import { describe, expect, it } from 'vitest';
import { KiB, keysOf, openCache, text, withCode } from './support.js';

describe('strict keys', () => {
  it.each(['a', 'avatar-42_x', 'k'.repeat(120)])('take %s', async (key) => {
    expect(await (await openCache()).cache.set(key, 'v')).toBe(true);
  });

  it.each(['', 'A', 'a b', 'a/b', 'a.b', 'é', 'a\n', 'k'.repeat(121), 42, null, undefined])(
    "refuse %j in every call, pointing to keyFormat: 'any'",
    async (key) => {
      const { cache } = await openCache();
      for (const call of ['read', 'get', 'edit', 'lease', 'has', 'info', 'remove', 'set', 'setFile']) {
        await expect(cache[call](key, call.startsWith('set') ? 'v' : undefined)).rejects.toMatchObject(
          withCode('ERR_INVALID_KEY', /keyFormat: 'any'/),
        );
      }
    },
  );

  it('are quoted in messages briefly and without control characters', async () => {
    const { cache } = await openCache();
    const { message } = await cache.read(`\u001b[2J\u009b\u202e${'x'.repeat(1e6)}`).catch((error) => error);
    expect(message).toContain('"\\u001b[2J\\u009b\\u202exxx');
    expect(message.length).toBeLessThan(300);
  });
});

describe('keys of any format', () => {
  it('stay distinct, across a restart too', async () => {
    const keys = ['a', 'A', 'é', 'e\u0301', '../x', 'CON', 'a\0b', 'a\nb', '😀', '\ufeffa', 'ÿþ', '__proto__'];
    keys.push('\ud800', '\ud801', '\ufffd', '"\\ud800"', 'k'.repeat(8 * KiB), 'é'.repeat(4 * KiB));
    const { cache, directory } = await openCache({ keyFormat: 'any' });
    for (const [i, key] of keys.entries()) await cache.set(key, String(i));
    await cache.close();
    const reopened = (await openCache({ directory, keyFormat: 'any' })).cache;
    expect(await keysOf(reopened)).toEqual(keys);
    for (const [i, key] of keys.entries()) expect(await text(reopened, key)).toBe(String(i));
  });

  it('must be neither empty nor over 8 KiB', async () => {
    const { cache } = await openCache({ keyFormat: 'any' });
    for (const key of ['', 'k'.repeat(8 * KiB + 1), 'é'.repeat(4 * KiB + 1)]) {
      await expect(cache.set(key, 'v')).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
    }
  });
});

describe('keys()', () => {
  it('lists least recently used first, by prefix, and changes no recency', async () => {
    const { cache } = await openCache();
    for (const key of ['a-1', 'b-1', 'a-2']) await cache.set(key, 'v');
    await cache.read('a-1');
    expect(await keysOf(cache, { prefix: 'a-' })).toEqual(['a-2', 'a-1']);
    expect(await keysOf(cache)).toEqual(['b-1', 'a-2', 'a-1']);
  });

  it('tolerates changes meanwhile: each key at most once, and none that has left', async () => {
    const { cache } = await openCache();
    for (const key of ['a', 'b', 'c', 'd']) await cache.set(key, 'v');
    const seen = [];
    for await (const key of cache.keys()) {
      seen.push(key);
      await cache.read(key);
      await cache.remove('c');
      await cache.set(`new-${key}`, 'v');
    }
    expect(seen).toEqual(['a', 'b', 'd']);
  });
});
