import { Readable } from 'node:stream';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  bytes,
  bytesOnDisk,
  filesIn,
  isPending,
  KiB,
  keysOf,
  MiB,
  manualExecutor,
  openCache,
  text,
  withCode,
} from './support.js';

async function fill(cache, keys, value = 'v') {
  for (const key of keys) await cache.set(key, value);
}

const numbered = (count) => Array.from({ length: count }, (_, i) => `k${i}`);

describe('limits', () => {
  it('evict the least recently used for size, and say so', async () => {
    const { cache, evictions } = await openCache({ maxSize: 30 });
    await fill(cache, ['a', 'b', 'c'], bytes(10));
    await cache.read('a');
    await cache.set('d', bytes(11));
    await cache.trim();
    expect([await keysOf(cache), cache.size]).toEqual([['a', 'd'], 21]);
    expect(evictions).toEqual(['b', 'c'].map((key) => ({ key, size: 10, reason: 'size' })));
  });

  it('evict for count, without being asked', async () => {
    const { cache, evictions } = await openCache({ maxFileCount: 2 });
    await fill(cache, ['a', 'b', 'c']);
    await vi.waitFor(() => expect(evictions).toEqual([{ key: 'a', size: 1, reason: 'count' }]), 20_000);
  });

  it('count get, read and lease as uses, but not has, info or verify', async () => {
    const { cache } = await openCache();
    await fill(cache, ['get', 'read', 'lease', 'has', 'info', 'last']);
    for (const call of ['get', 'read', 'lease', 'has', 'info']) await cache[call](call);
    await cache.verify();
    expect(await keysOf(cache)).toEqual(['has', 'info', 'last', 'get', 'read', 'lease']);
  });

  it('keep recency across a restart', async () => {
    const { cache, directory } = await openCache();
    await fill(cache, ['a', 'b', 'c']);
    await cache.read('a');
    await cache.close();
    expect(await keysOf((await openCache({ directory, maxFileCount: 2 })).cache)).toEqual(['c', 'a']);
  });

  it('count metadata and tags, and take an exact fit', async () => {
    const { cache } = await openCache({ maxSize: 14 });
    expect(await cache.set('k', '12345', { metadata: 'é', tags: ['t'] })).toBe(true);
    await cache.trim();
    expect(cache.size).toBe(5 + '"é"'.length + 1 + '["t"]'.length);
    expect(await cache.set('k', '123456', { metadata: 'é', tags: ['t'] })).toBe(false);
  });

  it('refuse a value larger than maxSize, drop its old one, and evict no other', async () => {
    const { cache, errors } = await openCache({ maxSize: 100 });
    await fill(cache, ['k', 'other']);
    expect([await cache.set('k', bytes(101)), await keysOf(cache)]).toEqual([false, ['other']]);
    expect(errors).toMatchObject([{ code: 'ERR_VALUE_TOO_LARGE' }]);
  });

  it('stop reading an endless source once it is too large', async () => {
    const { cache } = await openCache({ maxSize: MiB });
    const endless = new Readable({ read: () => endless.push(Buffer.alloc(64 * KiB)) });
    expect([await cache.set('k', endless), endless.destroyed]).toEqual([false, true]);
  });

  it('change with setLimits, which keeps the one not given and refuses a bad one', async () => {
    const { cache } = await openCache({ maxSize: 1000 });
    await fill(cache, numbered(5));
    await cache.setLimits({ maxFileCount: 2 });
    await vi.waitFor(() => expect(cache.count).toBe(2), 20_000);
    await expect(cache.setLimits({ maxFileCount: 9, maxSize: 0 })).rejects.toMatchObject(withCode('ERR_INVALID_LIMIT'));
    expect([cache.maxSize, cache.maxFileCount]).toEqual([1000, 2]);
  });

  it('are never overrun by more than a tenth, however many writers there are', async () => {
    const { cache } = await openCache({ maxFileCount: 100 });
    let most = 0;
    await Promise.all(
      numbered(3000).map((key) => cache.set(key, 'v').then(() => (most = Math.max(most, cache.count)))),
    );
    expect(most).toBeLessThanOrEqual(110);
    await cache.trim();
    expect(await keysOf(cache)).toEqual(numbered(3000).slice(-100));
  });
});

describe("a caller's executor", () => {
  it('does the trimming', async () => {
    const executor = manualExecutor();
    const { cache } = await openCache({ maxFileCount: 2, executor });
    await fill(cache, ['a', 'b', 'c']);
    const trimmed = cache.trim();
    expect([await isPending(trimmed), cache.count]).toEqual([true, 3]);
    await executor.runAll();
    await trimmed;
    expect(await keysOf(cache)).toEqual(['b', 'c']);
  });

  it.each([
    [{ maxFileCount: 20 }, 22],
    [{ maxFileCount: 2 }, 3],
    [{ maxSize: 200 }, 22],
    [{ maxSize: 25 }, 3],
  ])('makes writers wait under %j after %i entries', async (limits, allowed) => {
    const executor = manualExecutor();
    const { cache } = await openCache({ ...limits, executor });
    await fill(cache, numbered(allowed), bytes(10));
    expect(await cache.set('k0', bytes(10))).toBe(true);
    const waiting = cache.set('one-more', bytes(10));
    expect([await isPending(waiting), cache.count, await cache.has('k1')]).toEqual([true, allowed, true]);
    await executor.runAll();
    expect(await waiting).toBe(true);
  });

  it('cannot hold up close', async () => {
    const { cache, directory } = await openCache({ maxFileCount: 1, executor: manualExecutor() });
    const calls = Promise.all([...['a', 'b', 'c'].map((key) => cache.set(key, 'v')), cache.flush()]);
    await cache.close();
    await calls;
    expect(await keysOf((await openCache({ directory })).cache)).toEqual(['c']);
  });

  it('may throw without hurting the cache', async () => {
    const execute = () => {
      throw new Error('shut down');
    };
    const { cache, errors } = await openCache({ maxFileCount: 1, executor: { execute } });
    await fill(cache, ['a', 'b']);
    await cache.trim();
    expect([await keysOf(cache), errors[0].code]).toEqual([['b'], 'ERR_CALLBACK']);
  });
});

describe('disk use', () => {
  it('is within its bound after churn and a flush', async () => {
    const { cache, directory, errors } = await openCache({ maxSize: 16 * MiB });
    const value = bytes(8 * KiB);
    // One write in five is of a key that stays, so that no segment dies whole.
    for (let i = 0; i < 10_000; i++) await cache.set(i % 5 ? `hot${i % 50}` : `cold${i}`, value);
    await cache.flush();
    expect(bytesOnDisk(directory)).toBeLessThan(1.25 * 16 * MiB + 270 * cache.count + 4 * MiB);
    expect([cache.count, (await cache.verify()).damaged, errors]).toEqual([2040, [], []]);
  });

  it('stays bounded under reads alone', async () => {
    const { cache, directory } = await openCache({ keyFormat: 'any' });
    const keys = numbered(50).map((key) => key.padEnd(2 * KiB));
    await fill(cache, keys);
    // Each read adds its key to the journal: 40 MiB in all.
    for (let i = 0; i < 20_000; i++) await cache.read(keys[i % keys.length]);
    await cache.trim();
    expect(bytesOnDisk(directory)).toBeLessThan(6 * MiB);
  });

  it('stays at few files over many short runs', async () => {
    const { directory } = await openCache();
    for (const key of numbered(120)) {
      const { cache } = await openCache({ directory });
      await cache.set(key, key);
      await cache.close();
    }
    expect(filesIn(directory).length).toBeLessThan(40);
    const { cache } = await openCache({ directory });
    expect([await keysOf(cache), await text(cache, 'k7')]).toEqual([numbered(120), 'k7']);
  });
});

describe('the event loop', () => {
  it.each(['set', 'read', 'has', 'remove'])('gets its turn in a tight loop of %s', async (call) => {
    const { cache } = await openCache();
    await cache.set('k', 'v');
    let turns = 0;
    const timer = setInterval(() => turns++, 1);
    onTestFinished(() => clearInterval(timer));
    for (let i = 0; i < 200_000 && turns < 3; i++) await cache[call]('k', call === 'set' ? 'v' : undefined);
    expect(turns).toBeGreaterThanOrEqual(3);
  });
});
