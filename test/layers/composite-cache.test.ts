import { CompositeCache, MemoryCache, ValueCache } from '@larder/disk-cache/layers';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { propertySettings } from '../support/property-settings.js';
import { collect, controlledCache, openDisk, settle, stopClock, withCode } from './support/caches.js';

function stack(options = {}) {
  const levels = [controlledCache(), controlledCache(), controlledCache()];
  const reports = [];
  const onError = (error, level) => reports.push([error.code, level]);
  const cache = new CompositeCache(levels, { timeout: Infinity, onError, ...options });
  const held = (key) => Promise.all(levels.map((level) => level.inner.get(key)));
  return { cache, top: levels[0], middle: levels[1], bottom: levels[2], reports, held };
}

const nothing = [undefined, undefined, undefined];

describe('with working levels', () => {
  it('writes, removes and clears on every level', async () => {
    const { cache, held } = stack();
    await cache.set('a', 1);
    await cache.set('b', 2);
    expect(await held('a')).toEqual([1, 1, 1]);
    await cache.remove('a');
    expect([await held('a'), await held('b')]).toEqual([nothing, [2, 2, 2]]);
    await cache.clear();
    expect(await held('b')).toEqual(nothing);
  });

  it('stops at the first hit, and fills only the levels above', async () => {
    const { cache, middle, bottom, held } = stack();
    await middle.set('a', 1);
    expect(await cache.has('a')).toBe(true);
    expect(await held('a')).toEqual([undefined, 1, undefined]);
    expect(await cache.get('a')).toBe(1);
    expect(await held('a')).toEqual([1, 1, undefined]);
    expect(bottom.calls).toEqual([]);
  });

  it('fills with the remaining lifetime', async () => {
    const advance = stopClock();
    const levels = [new MemoryCache(), new ValueCache(await openDisk()), new ValueCache(await openDisk({ ttl: 1000 }))];
    const cache = new CompositeCache(levels, { timeout: Infinity });
    await levels[2].set('a', 1);
    advance(600);
    await cache.get('a');
    for (const level of levels) expect(await level.getEntry('a')).toEqual({ value: 1, expiresAt: Date.now() + 400 });
  });

  it('lets one level be asked or cleared alone', async () => {
    const { cache, held } = stack();
    await cache.set('a', 1);
    await cache.levels[0].clear();
    expect([await cache.levels[0].has('a'), await held('a')]).toEqual([false, [undefined, 1, 1]]);
  });

  it('takes a level that has no getEntry', async () => {
    const { cache, bottom, held } = stack();
    delete bottom.getEntry;
    await bottom.set('a', 1);
    expect([await cache.get('a'), await held('a')]).toEqual([1, [1, 1, 1]]);
  });

  it("is stale about another instance's write for the memory level's ttl at most", async () => {
    const advance = stopClock();
    const disk = await openDisk();
    const cache = new CompositeCache([new MemoryCache({ ttl: 1000 }), new ValueCache(disk)], { timeout: Infinity });
    await cache.set('a', 'old', { ttl: 60_000 });
    await new ValueCache(await openDisk({ directory: disk.directory })).set('a', 'new');
    expect(await cache.get('a')).toBe('old');
    advance(1000);
    expect(await cache.get('a')).toBe('new');
  });

  it('rejects a value that one level cannot encode, and keeps the previous one', async () => {
    const cache = new CompositeCache([new MemoryCache(), new ValueCache(await openDisk())], { timeout: Infinity });
    await cache.set('a', 1);
    await expect(cache.set('a', () => {})).rejects.toMatchObject(withCode('ERR_INVALID_VALUE'));
    expect(await cache.get('a')).toBe(1);
  });

  it('says what is wrong with its levels', async () => {
    const disk = await openDisk();
    expect(() => new CompositeCache([])).toThrow(/one or more/);
    expect(() => new CompositeCache([new MemoryCache(), disk])).toThrow(/level 1 is a DiskLruCache/);
    expect(() => new CompositeCache([new Map()])).toThrow(/level 0 must be a Cache/);
    expect(() => new CompositeCache([new MemoryCache()], { timeout: 0 })).toThrow(/timeout must be/);
  });
});

const changes = [
  ['set', (cache) => cache.set('a', 'new'), ['new', 'new', 'new']],
  ['remove', (cache) => cache.remove('a'), nothing],
  ['clear', (cache) => cache.clear(), nothing],
];

describe.each(changes)('the old value does not come back after %s', (method, change, expected) => {
  it('from a slow read', async () => {
    const { cache, bottom, held } = stack();
    await bottom.set('a', 'old');
    const release = bottom.hold('getEntry', 'after');
    const reading = cache.get('a');
    await settle();
    await change(cache);
    release();
    expect(await reading).toBe('old');
    expect(await held('a')).toEqual(expected);
  });

  it('from a slow fill', async () => {
    const { cache, middle, bottom, held } = stack();
    await bottom.set('a', 'old');
    const release = middle.hold('set', 'before');
    const reading = cache.get('a');
    await settle();
    const changing = change(cache);
    await settle();
    release();
    await Promise.all([reading, changing]);
    expect(await held('a')).toEqual(expected);
  });

  it('from a read that begins while the change is on its way down', async () => {
    const { cache, top, middle, bottom, held } = stack();
    await bottom.set('a', 'old');
    const release = bottom.hold(method, 'before');
    const changing = change(cache);
    await settle();
    await Promise.all([top.clear(), middle.clear()]);
    const reading = cache.get('a');
    await settle();
    release();
    await changing;
    expect([await reading, await held('a')]).toEqual([expected[0], expected]);
  });

  it('from a level that missed the change, which is put right when it recovers', async () => {
    const { cache, top, middle, bottom } = stack();
    await cache.set('a', 'old');
    const mend = bottom.fail();
    await change(cache);
    await Promise.all([top.clear(), middle.clear()]);
    // Reads work again, but changes still fail.
    bottom.around = (called, run) => (['remove', 'clear'].includes(called) ? Promise.reject(new Error('no')) : run());
    expect([await cache.get('a'), await cache.has('a'), await collect(cache.keys())]).toEqual([undefined, false, []]);
    expect(await bottom.inner.get('a')).toBe('old');
    await settle();
    mend();
    await cache.get('other');
    await settle();
    expect(await bottom.inner.get('a')).toBeUndefined();
    await bottom.set('a', 'later');
    expect(await cache.get('a')).toBe('later');
  });

  it('from a write that timed out and lands afterwards', async () => {
    const { cache, bottom } = stack({ timeout: 5, retryAfter: 0 });
    const release = bottom.hold('set', 'before');
    await cache.set('a', 'old');
    await change(cache);
    release();
    await settle();
    expect(await bottom.inner.get('a')).toBeUndefined();
    expect(await cache.get('a')).toBe(expected[0]);
  });
});

it('holds only the last change, however calls interleave or fail', async () => {
  const calls = fc.array(fc.constantFrom('get', 'get', 'set', 'set', 'remove', 'clear', 'evict', 'step', 'step'), {
    maxLength: 25,
    size: 'max',
  });
  const faults = fc.infiniteStream(fc.integer({ min: 0, max: 7 }));
  const property = fc.asyncProperty(fc.scheduler(), calls, faults, async (scheduler, methods, dice) => {
    const { cache, top, middle, bottom } = stack();
    await bottom.set('a', -1);
    for (const level of [top, middle, bottom]) {
      level.around = async (_method, run) => {
        await scheduler.schedule(Promise.resolve());
        if (dice.next().value === 0) throw new Error('out of order');
        return scheduler.schedule(run());
      };
    }
    let latest = -1;
    const pending = [];
    for (const [index, method] of methods.entries()) {
      if (method === 'step') await scheduler.waitNext(Math.min(3, scheduler.count()));
      else if (method === 'evict') await Promise.all([top.inner.clear(), middle.inner.clear()]);
      else if (method === 'get') {
        const oldest = latest ?? index;
        pending.push(cache.get('a').then((value) => expect(value ?? Infinity).toBeGreaterThanOrEqual(oldest)));
      } else {
        pending.push(cache[method](...(method === 'clear' ? [] : ['a', index])));
        latest = method === 'set' ? index : undefined;
      }
    }
    await scheduler.waitFor(Promise.all(pending));
    for (const level of [top, middle, bottom]) {
      expect([latest, undefined]).toContain(await scheduler.waitFor(cache.get('a')));
      await level.inner.clear();
    }
  });
  await fc.assert(property, propertySettings(150));
});

describe('with a level out of order', () => {
  it('skips and reports one that fails', async () => {
    const { cache, middle, top, reports } = stack();
    middle.fail();
    expect(await cache.set('a', 1)).toBe(true);
    expect(reports).toEqual([['ERR_LEVEL_FAILED', 1]]);
    await top.clear();
    expect([await cache.get('a'), await collect(cache.keys()), await cache.remove('a')]).toEqual([1, ['a'], true]);
  });

  it('misses when all fail, also by throwing synchronously', async () => {
    const { cache, top, middle, bottom } = stack();
    for (const level of [top, middle, bottom]) {
      level.around = () => {
        throw new Error('at once');
      };
    }
    expect([await cache.get('a'), await cache.set('a', 1), await cache.has('a')]).toEqual([undefined, false, false]);
  });

  it('waits once for one that hangs, and tries it again after retryAfter', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const { cache, middle, bottom, reports, held } = stack({ timeout: 100, retryAfter: 1000 });
    await bottom.set('a', 1);
    middle.hold('getEntry', 'before');
    const reading = cache.get('a');
    await vi.advanceTimersByTimeAsync(100);
    expect([await reading, reports]).toEqual([1, [['ERR_LEVEL_TIMEOUT', 1]]]);
    await vi.advanceTimersByTimeAsync(999);
    await cache.set('b', 2);
    expect(middle.calls).toEqual(['getEntry']);
    await vi.advanceTimersByTimeAsync(1);
    await cache.set('b', 3);
    expect([await held('b'), vi.getTimerCount()]).toEqual([[3, 3, 3], 0]);
  });

  it('lists the keys of the others when one hangs', async () => {
    const { cache, top, bottom, reports } = stack({ timeout: 5 });
    await bottom.set('a', 1);
    top.hold('keys', 'before');
    expect([await collect(cache.keys()), reports]).toEqual([['a'], [['ERR_LEVEL_TIMEOUT', 0]]]);
  });

  it.each(changes)('trusts a level again when its %s was only slow', async (method, change) => {
    const { cache, top, middle, bottom } = stack({ timeout: 5, retryAfter: 0 });
    const release = bottom.hold(method, 'before');
    await change(cache);
    release();
    await settle();
    await Promise.all([top.clear(), middle.clear(), bottom.set('a', 'kept')]);
    expect(await cache.get('a')).toBe('kept');
  });

  it.each([
    ['there is no onError', undefined],
    ['onError throws', () => JSON.parse('{')],
    ['onError rejects', () => Promise.reject(new Error('no'))],
  ])('warns once if %s', async (_when, onError) => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const { cache, bottom } = stack({ onError });
    bottom.fail();
    await Promise.all([cache.get('a'), cache.get('b')]);
    await settle();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/level 2 failed.*out of order/), expect.anything()]]);
  });
});
