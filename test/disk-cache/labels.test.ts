import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { bytes, filesIn, KiB, keysOf, MiB, openCache, text, withCode } from './support.js';

function setTime(now) {
  vi.setSystemTime(now);
  onTestFinished(() => vi.useRealTimers());
}

describe('expiry', () => {
  it('is absolute, survives a restart, and is not put off by reads', async () => {
    setTime(1000);
    const { cache, directory } = await openCache({ ttl: 500 });
    await cache.set('default', 'v');
    await cache.set('own', 'v', { ttl: 900 });
    await cache.set('never', 'v', { ttl: Infinity });
    expect(await cache.info('default')).toMatchObject({ createdAt: 1000, expiresAt: 1500 });
    setTime(1499);
    expect(await text(cache, 'default')).toBe('v');
    await cache.close();
    const reopened = (await openCache({ directory })).cache;
    setTime(1500);
    expect(await keysOf(reopened)).toEqual(['own', 'never']);
    setTime(1e13);
    expect(await keysOf(reopened)).toEqual(['never']);
  });

  it('makes every call miss', async () => {
    setTime(1000);
    const { cache } = await openCache({ executor: { execute() {} } });
    for (const key of ['k', 'j']) await cache.set(key, 'v', { ttl: 1 });
    setTime(1001);
    expect([await cache.read('k'), await cache.info('k'), await cache.lease('k')]).toEqual(Array(3).fill(undefined));
    expect([await cache.has('k'), (await cache.get('k')).isPresent()]).toEqual([false, false]);
    expect([await cache.remove('k'), await cache.clear()]).toEqual([false, 0]);
  });

  it('takes entries before any live one is evicted', async () => {
    setTime(1000);
    const { cache, evictions } = await openCache({ maxFileCount: 2 });
    await cache.set('oldest', 'v');
    await cache.set('brief', 'v', { ttl: 10 });
    setTime(2000);
    await cache.set('new', 'v');
    await cache.trim();
    expect([await keysOf(cache), evictions]).toEqual([
      ['oldest', 'new'],
      [{ key: 'brief', size: 1, reason: 'expired' }],
    ]);
    expect(cache.stats()).toMatchObject({ expirations: 1, evictions: 0 });
  });
});

describe('metadata and tags', () => {
  it('come back from info, as copies, after a restart too', async () => {
    setTime(5);
    const { cache, directory } = await openCache();
    const metadata = { etag: '"ÿþ\n\ud800"', list: [1, null] };
    await cache.set('k', 'abc', { metadata, tags: ['a', '😀'] });
    await cache.set('plain', '');
    (await cache.info('k')).metadata.list.push('changed');
    await cache.close();
    const reopened = (await openCache({ directory })).cache;
    const common = { createdAt: 5, expiresAt: undefined };
    expect(await reopened.info('k')).toEqual({ key: 'k', size: 3, metadata, tags: ['a', '😀'], ...common });
    expect(await reopened.info('plain')).toEqual({ key: 'plain', size: 0, metadata: undefined, tags: [], ...common });
  });

  it('take up to 64 KiB of metadata', async () => {
    const { cache } = await openCache();
    const metadata = 'm'.repeat(64 * KiB - 2);
    expect([await cache.set('k', 'v', { metadata }), (await cache.info('k')).metadata === metadata]).toEqual([
      true,
      true,
    ]);
  });

  const circular = {};
  circular.self = circular;

  it.each([
    [{ metadata: 'm'.repeat(64 * KiB - 1) }, /64 KiB/],
    [{ metadata: circular }, /JSON/],
    [{ metadata: 1n }, /JSON/],
    [{ metadata: () => {} }, /JSON/],
    [{ tags: 'tag' }, /array of strings/],
    [{ tags: [1] }, /array of strings/],
    [{ ttl: -1 }, /ttl/],
    [{ ttl: Number.NaN }, /ttl/],
    [60_000, /options/],
  ])('refuse bad options %#, losing nothing', async (options, message) => {
    const { cache } = await openCache();
    await cache.set('k', 'old');
    await expect(cache.set('k', 'v', options)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', message));
    await expect(cache.edit('k', options)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', message));
    expect(await text(cache, 'k')).toBe('old');
  });
});

describe('remove and clear', () => {
  it('say what they removed', async () => {
    const { cache, directory } = await openCache();
    const entries = { 'a-1': ['x'], 'a-2': ['xy'], 'a-3': [], 'b-1': ['y', 'x'], 'b-2': [], c: [] };
    for (const [key, tags] of Object.entries(entries)) await cache.set(key, 'v', { tags });
    await cache.set('large', bytes(MiB));
    expect([await cache.remove('c'), await cache.remove('c')]).toEqual([true, false]);
    expect([await cache.clear({ prefix: 'a-', tag: 'x' }), await cache.clear({ tag: 'x' })]).toEqual([1, 1]);
    expect([await cache.clear({ prefix: 'a-' }), await keysOf(cache)]).toEqual([2, ['b-2', 'large']]);
    expect([await cache.clear(), cache.size, cache.count]).toEqual([2, 0, 0]);
    await cache.trim();
    expect([...filesIn(directory, '.blob'), ...filesIn(directory, '.segment')]).toEqual([]);
  });

  it('clear more entries than one batch holds', async () => {
    const { cache } = await openCache();
    await Promise.all(Array.from({ length: 2000 }, (_, i) => cache.set(`${i % 2}-${i}`, 'v')));
    expect([await cache.clear({ prefix: '1-' }), cache.count]).toEqual([1000, 1000]);
  });

  it.each([{ tags: ['x'] }, 'prefix', { prefix: 1 }, null])(
    'refuse %j rather than clear or list everything',
    async (filter) => {
      const { cache } = await openCache();
      await cache.set('k', 'v');
      await expect(cache.clear(filter)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
      await expect(keysOf(cache, filter)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
      expect(cache.count).toBe(1);
    },
  );
});
