import fc from 'fast-check';
import { expect, it } from 'vitest';
import { propertySettings } from '../../support/property-settings.js';
import { collect, stopClock, withCode } from './caches.js';

const HOUR = 3_600_000;

const AWKWARD_KEYS = [
  ...['', ' ', 'a', 'A', 'a b', 'a_b', 'a_20b', '_h', '__', '__proto__', '../up', 'keyv:a', 'app::a', '*', '\0', '\n'],
  ...['\u00e9', 'e\u0301', '\u{1f600}', '\ud800', '\udc00', '\ufffd'],
  ...[114, 115, 116, 2048, 2049, 70_000].map((length) => 'k'.repeat(length)),
  ...['\ud800', '\udc00'].map((end) => 'k'.repeat(200) + end),
];

/** What every `Cache<V>` does. `create` gives an empty one for the running test. */
export function behavesAsCache(create) {
  it('misses a key that was never set', async () => {
    const cache = await create();
    expect(await cache.get('a')).toBeUndefined();
    expect(await cache.getEntry('a')).toBeUndefined();
    expect(await cache.has('a')).toBe(false);
    expect(await cache.remove('a')).toBe(false);
    expect(await collect(cache.keys())).toEqual([]);
  });

  it('gives back values with their types', async () => {
    const cache = await create();
    const rich = { when: new Date(5), map: new Map([[1n, new Set(['x'])]]), bytes: Buffer.from('abc') };
    const large = 'x'.repeat(300_000);
    for (const value of [null, false, 0, Number.NaN, '', 'text', '\ud800', Buffer.alloc(0), 2n ** 70n, rich, large]) {
      expect(await cache.set('a', value)).toBe(true);
      expect(await cache.get('a')).toStrictEqual(value);
    }
  });

  it('keeps any two strings apart as keys, and lists them as they were given', async () => {
    const cache = await create();
    for (const [index, key] of AWKWARD_KEYS.entries()) await cache.set(key, index);
    for (const [index, key] of AWKWARD_KEYS.entries()) {
      expect([await cache.get(key), await cache.has(key)]).toEqual([index, true]);
    }
    expect((await collect(cache.keys())).sort()).toEqual(AWKWARD_KEYS.toSorted());
    await cache.clear();
    for (const key of AWKWARD_KEYS) expect(await cache.has(key)).toBe(false);
  });

  it('expires a value after its ttl, and tells when', async () => {
    const advance = stopClock();
    const cache = await create();
    await cache.set('brief', 1, { ttl: HOUR });
    await cache.set('lasting', 2, { ttl: Infinity });
    await cache.set('plain', 3);
    expect(await cache.getEntry('brief')).toMatchObject({ value: 1, expiresAt: Date.now() + HOUR });
    advance(HOUR - 1);
    expect(await cache.get('brief')).toBe(1);
    advance(2);
    expect(await cache.has('brief')).toBe(false);
    expect(await cache.get('brief')).toBeUndefined();
    expect((await collect(cache.keys())).sort()).toEqual(['lasting', 'plain']);
    expect(await cache.getEntry('lasting')).toMatchObject({ value: 2, expiresAt: undefined });
  });

  it('takes a ttl that is fractional or enormous', async () => {
    const cache = await create();
    for (const ttl of [HOUR + 0.5, Number.MAX_SAFE_INTEGER, Number.MAX_VALUE]) {
      expect(await cache.set('a', ttl, { ttl })).toBe(true);
      expect(await cache.get('a')).toBe(ttl);
    }
  });

  it('forgets the old ttl when a value is replaced', async () => {
    const advance = stopClock();
    const cache = await create();
    await cache.set('a', 1, { ttl: HOUR });
    await cache.set('a', 2);
    advance(2 * HOUR);
    expect(await cache.get('a')).toBe(2);
  });

  it('applies overlapping writes to a key in call order', async () => {
    const cache = await create();
    await Promise.all([cache.set('a', 'x'.repeat(300_000)), cache.set('a', 2), cache.set('b', 1), cache.remove('b')]);
    expect([await cache.get('a'), await cache.get('b')]).toEqual([2, undefined]);
    await Promise.all([cache.set('a', 3), cache.clear(), cache.set('b', 4)]);
    expect([await cache.get('a'), await cache.get('b')]).toEqual([undefined, 4]);
  });

  it('refuses a filter for clear, rather than clear everything', async () => {
    const cache = await create();
    await cache.set('a', 1);
    await expect(cache.clear({ prefix: 'b' })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    expect(await cache.get('a')).toBe(1);
  });

  it('lets keys be removed while they are listed', async () => {
    const cache = await create();
    for (const key of ['a', 'b', 'c']) await cache.set(key, key);
    for await (const key of cache.keys()) expect(await cache.remove(key)).toBe(true);
    expect(await collect(cache.keys())).toEqual([]);
  });

  it("rejects a caller's mistake and keeps the previous value", async () => {
    const cache = await create();
    await cache.set('a', 1);
    for (const method of ['get', 'getEntry', 'set', 'has', 'remove']) {
      await expect(cache[method](42, 'value')).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
    }
    await expect(cache.set('a', undefined)).rejects.toMatchObject(withCode('ERR_INVALID_VALUE'));
    for (const options of [{ ttl: 0 }, { ttl: -1 }, { ttl: Number.NaN }, { ttl: 'soon' }, 5000, null]) {
      await expect(cache.set('a', 2, options)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    }
    expect(await cache.get('a')).toBe(1);
  });

  it('agrees with a Map over random calls', async () => {
    const cache = await create();
    const key = fc.oneof(fc.constantFrom('a', 'b', 'long'.repeat(50)), fc.string({ unit: 'binary', maxLength: 30 }));
    const call = fc.tuple(fc.constantFrom('set', 'set', 'get', 'has', 'remove', 'clear'), key, fc.integer());
    const property = fc.asyncProperty(fc.array(call, { maxLength: 20, size: 'max' }), async (calls) => {
      await cache.clear();
      const map = new Map();
      const model = {
        set: (name, value) => map.set(name, value).has(name),
        get: (name) => map.get(name),
        has: (name) => map.has(name),
        remove: (name) => map.delete(name),
        clear: () => map.clear(),
      };
      for (const [method, ...drawn] of calls) {
        const args = method === 'clear' ? [] : drawn;
        expect(await cache[method](...args)).toBe(model[method](...args));
      }
      expect((await collect(cache.keys())).sort()).toEqual([...map.keys()].sort());
    });
    await fc.assert(property, propertySettings(15));
  });
}
