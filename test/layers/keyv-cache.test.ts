import { CompositeCache, KeyvCache, MemoryCache, ValueCache } from '@larder/disk-cache/layers';
import Keyv from 'keyv';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { collect, openDisk, stopClock, withCode } from './support/caches.js';
import { hasRedis, startRedis } from './support/redis.js';

it('rejects where Keyv would hide a failure of its back end', async () => {
  const cause = new Error('down');
  const fail = () => Promise.reject(cause);
  const cache = new KeyvCache(new Keyv({ store: { get: fail, set: fail, delete: fail, clear: fail } }));
  for (const method of ['get', 'set', 'has', 'remove', 'clear']) {
    await expect(cache[method](...(method === 'clear' ? [] : ['a', 1]))).rejects.toMatchObject({
      ...withCode('ERR_LEVEL_FAILED'),
      cause,
    });
  }
  await expect(collect(cache.keys())).rejects.toThrow(/has an iterator/);
});

it("takes the Keyv's default ttl unless told otherwise", async () => {
  stopClock();
  const cache = new KeyvCache(new Keyv({ ttl: 1000 }));
  await cache.set('plain', 1);
  await cache.set('lasting', 2, { ttl: Infinity });
  expect((await cache.getEntry('plain')).expiresAt).toBe(Date.now() + 1000);
  expect((await cache.getEntry('lasting')).expiresAt).toBeUndefined();
});

it("misses what its codec cannot decode, and does not list the Keyv's other keys", async () => {
  const keyv = new Keyv();
  await keyv.set('other', 1);
  await new KeyvCache(keyv, { codec: 'text' }).set('a', 'not JSON');
  const cache = new KeyvCache(keyv, { codec: 'json' });
  expect([await cache.get('a'), await collect(cache.keys())]).toEqual([undefined, ['a']]);
  expect(keyv.listeners('error')).toHaveLength(1);
});

it('asks for a Keyv, not a store', () => {
  expect(() => new KeyvCache(new Map())).toThrow(/new Keyv\(/);
});

describe.skipIf(!hasRedis)('memory, disk, then Redis (needs redis-server)', () => {
  let redis = null;
  let connections = [];
  beforeAll(async () => {
    redis = await startRedis();
    connections = [redis.connect(), redis.connect()];
    return redis[Symbol.asyncDispose];
  });

  async function machine(connection, timeout) {
    const [memory, disk] = [new MemoryCache(), new ValueCache(await openDisk())];
    const shared = new KeyvCache(connection);
    const failedLevels = new Set();
    const onError = (_error, level) => failedLevels.add(level);
    const cache = new CompositeCache([memory, disk, shared], { timeout, retryAfter: 20, onError });
    await shared.clear();
    return { cache, memory, disk, shared, failedLevels };
  }

  const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 25 });

  it('shares values and their lifetimes between two directories', async () => {
    stopClock();
    const [one, two] = [await machine(connections[0], Infinity), await machine(connections[1], Infinity)];
    const value = { when: new Date(5), ids: new Set([1n]) };
    await one.cache.set('user:1', value, { ttl: 600_000 });
    expect(await two.disk.has('user:1')).toBe(false);
    expect(await two.cache.get('user:1')).toEqual(value);
    expect(await two.disk.getEntry('user:1')).toEqual({ value, expiresAt: Date.now() + 600_000 });
    await two.cache.remove('user:1');
    expect(await one.shared.has('user:1')).toBe(false);
  });

  it.each([
    ['killed and restarted', () => redis.stop(), () => redis.start()],
    ['frozen and thawed', () => redis.signal('SIGSTOP'), () => redis.signal('SIGCONT')],
  ])('goes on while Redis is %s, and brings back nothing that changed meanwhile', async (_how, interrupt, resume) => {
    const [one, two] = [await machine(connections[0], 300), await machine(connections[1], 300)];
    for (const key of ['kept', 'changed', 'removed']) await one.shared.set(key, 'before');

    await interrupt();
    await Promise.all([one.cache.set('changed', 'during'), one.cache.remove('removed')]);
    expect(one.failedLevels).toContain(2);
    expect([await one.cache.get('changed'), await one.cache.get('removed')]).toEqual(['during', undefined]);
    await resume();

    await eventually(async () => {
      expect(await one.cache.get('removed')).toBeUndefined();
      expect(await two.shared.get('removed')).toBeUndefined();
      expect(await two.shared.get('changed')).not.toBe('before');
      await one.cache.set('new', 'after');
      expect([await two.cache.get('kept'), await two.cache.get('new')]).toEqual(['before', 'after']);
    });
    expect(await one.memory.has('removed')).toBe(false);
  });
});
