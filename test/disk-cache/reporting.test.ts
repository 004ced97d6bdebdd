import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { bytes, contentOf, digest, filesIn, flipByte, KiB, keysOf, MiB, openCache, text } from './support.js';

describe('a damaged block', () => {
  it('ends a stream already handed out with an error, before any of its bytes', async () => {
    const { cache, directory, evictions } = await openCache();
    const value = bytes(4 * MiB);
    await cache.set('k', value);
    flipByte(filesIn(directory, '.blob')[0], 3 * MiB);
    const range = (await cache.get('k', { start: 300 * KiB, end: 2 * MiB - 1 })).get();
    expect(digest(await contentOf(range))).toBe(digest(value.subarray(300 * KiB, 2 * MiB)));

    const chunks = [];
    const stream = (await cache.get('k')).get();
    await expect(stream.map((chunk) => chunks.push(chunk)).toArray()).rejects.toMatchObject({ code: 'ERR_DAMAGED' });
    const delivered = Buffer.concat(chunks);
    expect(delivered.length).toBeLessThanOrEqual(3 * MiB);
    expect(delivered.equals(value.subarray(0, delivered.length))).toBe(true);
    expect([cache.count, evictions]).toEqual([0, [{ key: 'k', size: 4 * MiB, reason: 'damaged' }]]);
  });

  it.each(['read', 'lease'])('makes %s miss', async (call) => {
    const { cache, directory, errors } = await openCache();
    await cache.set('k', bytes(2 * MiB));
    flipByte(filesIn(directory, '.blob')[0], 2 * MiB - 1);
    expect([await cache[call]('k'), cache.size, filesIn(directory, '.lease')]).toEqual([undefined, 0, []]);
    expect(errors).toMatchObject([{ code: 'ERR_DAMAGED' }]);
  });
});

describe('verify', () => {
  it('reports damage and orphans, and drops them only on request', async () => {
    const { cache, directory } = await openCache();
    for (const key of ['bad', 'good']) await cache.set(key, key);
    await cache.set('large', bytes(MiB));
    flipByte(filesIn(directory, '.segment')[0], 0);
    flipByte(filesIn(directory, '.blob')[0], MiB - 1);
    const orphan = join('larder-format-2', 'values', '0123456789ab.blob');
    const foreign = join(directory, 'larder-format-2', 'values', 'holiday.blob');
    for (const path of [join(directory, orphan), foreign]) writeFileSync(path, 'x');

    const progress = [];
    const found = { checked: 3, damaged: ['bad', 'large'], unreadable: [], orphans: [orphan] };
    expect(await cache.verify({ onProgress: (step) => progress.push(step) })).toEqual(found);
    expect(progress).toEqual([1, 2, 3].map((checked) => ({ checked, total: 3 })));
    expect([cache.count, existsSync(join(directory, orphan))]).toEqual([3, true]);

    expect(await cache.verify({ repair: true })).toEqual(found);
    expect([await keysOf(cache), filesIn(directory, '.blob')]).toEqual([['good'], [foreign]]);
    expect(await cache.verify()).toEqual({ checked: 1, damaged: [], unreadable: [], orphans: [] });
  });
});

describe('stats', () => {
  it('count what this instance did', async () => {
    const { cache } = await openCache({ maxFileCount: 1, maxSize: 10 });
    for (const key of ['a', 'b']) await cache.set(key, 'v');
    await cache.set('c', bytes(11));
    await cache.trim();
    await Promise.all([cache.read('a'), cache.read('b'), cache.get('b'), cache.has('b')]);
    expect(cache.stats()).toEqual({ hits: 2, misses: 1, writes: 2, evictions: 1, expirations: 0, errors: 1 });
  });
});

describe('callbacks', () => {
  function spyOnWarnings() {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    return () => spy.mock.calls.map(([, { code }]) => code);
  }

  it('are replaced by one warning for each kind of fault', async () => {
    const warnings = spyOnWarnings();
    const { cache, directory } = await openCache({ maxSize: 10, onError: undefined });
    for (const key of ['a', 'b']) await cache.set(key, 'v');
    for (const [position, key] of ['a', 'b'].entries()) {
      await cache.set('large', bytes(11));
      flipByte(filesIn(directory, '.segment')[0], position);
      await cache.read(key);
    }
    expect(warnings()).toEqual(['ERR_VALUE_TOO_LARGE', 'ERR_DAMAGED']);
  });

  it.each([
    ['throw', () => JSON.parse('')],
    ['reject', async () => JSON.parse('')],
  ])('may %s without hurting the cache', async (_, broken) => {
    const warnings = spyOnWarnings();
    const { cache } = await openCache({ maxFileCount: 1, onEvict: broken, onError: broken });
    for (const key of ['a', 'b', 'c']) await cache.set(key, key);
    await cache.trim();
    expect([await keysOf(cache), await text(cache, 'c'), warnings()]).toEqual([['c'], 'c', ['ERR_CALLBACK']]);
  });

  it('may use the cache', async () => {
    const rewrites = [];
    const onEvict = ({ key }) => key === 'a' && rewrites.push(cache.set('again', 'v'));
    const { cache } = await openCache({ maxFileCount: 2, onEvict });
    for (const key of ['a', 'b', 'c']) await cache.set(key, 'v');
    await cache.trim();
    expect(await Promise.all(rewrites)).toEqual([true]);
    await cache.trim();
    expect(await keysOf(cache)).toEqual(['c', 'again']);
  });
});
