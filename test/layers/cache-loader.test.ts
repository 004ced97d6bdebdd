import { getEventListeners } from 'node:events';
import { CacheLoader, CompositeCache, MemoryCache, ValueCache } from '@larder/disk-cache/layers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { collect, controlledCache, deferred, openDisk, settle, stopClock, withCode } from './support/caches.js';

const HOUR = 3_600_000;

/** A loader whose loads wait in `loads` until the test settles them. */
function manual(options = {}) {
  const cache = controlledCache();
  const loads = [];
  const reports = [];
  const load = (arg, { signal }) => {
    loads.push({ arg, signal, ...deferred() });
    return loads.at(-1).promise;
  };
  return {
    loader: new CacheLoader({ cache, load, onError: (error) => reports.push(error), ...options }),
    cache,
    loads,
    reports,
  };
}

/** A loader whose loads give 1, 2, 3 and so on, or fail while `source.isDown`. */
function counting(options = {}) {
  const source = { loads: 0, isDown: false, error: new Error('source is down') };
  const load = async () => {
    source.loads++;
    if (source.isDown) throw source.error;
    return source.loads;
  };
  return { ...manual({ load, ttl: HOUR, staleFor: 5 * HOUR, ...options }), source };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe('simultaneous calls', () => {
  it('loads once for fifty misses', async () => {
    const { loader, source } = counting({ cache: new ValueCache(await openDisk()) });
    expect(await Promise.all(times(50, () => loader.get('a')))).toEqual(
      times(50, () => ({ value: 1, source: 'source' })),
    );
    expect([await loader.get('a'), source.loads]).toEqual([{ value: 1, source: 'cache' }, 1]);
  });

  it('does not load again for a miss that arrives after the load has ended', async () => {
    const { loader, cache, source } = counting();
    const release = cache.hold('getEntry', 'after');
    const slow = loader.get('a');
    await loader.get('a');
    release();
    expect([(await slow).value, source.loads]).toEqual([1, 1]);
  });

  it('shares a failure among them, and does not keep it', async () => {
    const { loader, cache, source } = counting();
    source.isDown = true;
    const release = cache.hold('getEntry', 'after');
    const slow = loader.get('a');
    const results = await Promise.allSettled(times(5, () => loader.get('a')));
    expect([results.map(({ reason }) => reason), source.loads]).toEqual([times(5, () => source.error), 1]);
    source.isDown = false;
    expect(await loader.get('a')).toEqual({ value: 2, source: 'source' });
    release();
    expect((await slow).value).toBe(2);
  });
});

describe('strategies', () => {
  const ages = { fresh: HOUR - 1, stale: HOUR, gone: 6 * HOUR };

  it.each([
    // strategy, cached value, source is down, result, loads
    ['cache-first', 'fresh', false, [1, 'cache'], 0],
    ['cache-first', 'stale', false, [2, 'source'], 1],
    ['cache-first', 'stale', true, [1, 'fallback'], 1],
    ['cache-first', 'gone', true, 'source is down', 1],
    ['source-first', 'fresh', false, [2, 'source'], 1],
    ['source-first', 'fresh', true, [1, 'fallback'], 1],
    ['source-first', 'stale', true, [1, 'fallback'], 1],
    ['source-first', 'gone', true, 'source is down', 1],
    ['stale-while-revalidate', 'fresh', false, [1, 'cache'], 0],
    ['stale-while-revalidate', 'stale', false, [1, 'stale'], 1],
    ['stale-while-revalidate', 'stale', true, [1, 'stale'], 1],
    ['stale-while-revalidate', 'gone', false, [2, 'source'], 1],
    ['cache-only', 'fresh', false, [1, 'cache'], 0],
    ['cache-only', 'stale', false, [1, 'stale'], 0],
    ['cache-only', 'gone', false, 'ERR_ABSENT', 0],
  ])('%s with a %s value and the source down: %s', async (strategy, age, isDown, expected, loads) => {
    const advance = stopClock();
    const { loader, source } = counting({ strategy });
    await loader.get('a', { strategy: 'cache-first' });
    advance(ages[age]);
    source.isDown = isDown;
    const result = await loader.get('a').catch((error) => error);
    await settle();
    expect(result instanceof Error ? (result.code ?? result.message) : [result.value, result.source]).toEqual(expected);
    expect(result.error).toBe(result.source === 'fallback' ? source.error : undefined);
    expect(source.loads - 1).toBe(loads);
  });

  it('revalidates once in the background, and reports a failure once', async () => {
    const { loader, cache, loads, reports } = manual({
      ttl: 60_000,
      staleFor: 60_000,
      strategy: 'stale-while-revalidate',
    });
    await cache.set('a', 'old', { ttl: 50_000 });
    const stale = { value: 'old', source: 'stale' };
    for (let call = 0; call < 3; call++) expect(await loader.get('a')).toEqual(stale);
    loads[0].reject(new Error('down'));
    await settle();
    expect(reports).toMatchObject([withCode('ERR_LOAD_FAILED')]);
    const caller = new AbortController();
    expect(await loader.get('a', { signal: caller.signal })).toEqual(stale);
    caller.abort();
    loads[1].resolve('new');
    await settle();
    expect([await loader.get('a'), loads.length]).toEqual([{ value: 'new', source: 'cache' }, 2]);
    expect(loads[1].signal.aborted).toBe(false);
  });

  it('keeps freshness across a restart, through a short-lived memory level', async () => {
    const advance = stopClock();
    const disk = new ValueCache(await openDisk());
    const start = () =>
      counting({ cache: new CompositeCache([new MemoryCache({ ttl: 50 }), disk], { timeout: Infinity }) }).loader;
    await start().get('a');
    advance(HOUR - 10);
    const restarted = start();
    expect([(await restarted.get('a')).source, (await restarted.get('a')).source]).toEqual(['cache', 'cache']);
    advance(10);
    expect((await restarted.get('a', { strategy: 'cache-only' })).source).toBe('stale');
  });

  it.each([
    [{ ttl: 1000, staleFor: Infinity }, 'cache', 'stale'],
    [{ ttl: 0, staleFor: Infinity }, 'stale', 'stale'],
    [{ ttl: 1000, staleFor: 0 }, 'cache', 'ERR_ABSENT'],
    [{ ttl: 0, staleFor: 0 }, 'ERR_ABSENT', 'ERR_ABSENT'],
    [{ ttl: Infinity, staleFor: 1000 }, 'cache', 'cache'],
    [{ ttl: undefined, staleFor: 0 }, 'cache', 'cache'],
  ])('with %o a value is %s at once and %s in a year', async (options, ...expected) => {
    const advance = stopClock();
    const { loader } = counting(options);
    await loader.get('a');
    for (const state of expected) {
      const result = await loader.get('a', { strategy: 'cache-only' }).catch((error) => error);
      expect(result.source ?? result.code).toBe(state);
      advance(365 * 86_400_000);
    }
  });
});

describe('ttl as a function', () => {
  it.each([
    // its result, staleFor, the value at once, and an hour later
    ['2h', 0, 'cache', 'cache'],
    [HOUR, '1h', 'cache', 'stale'],
    [Infinity, HOUR, 'cache', 'cache'],
    [0, 0, 'ERR_ABSENT', 'ERR_ABSENT'],
    [-5, HOUR, 'stale', 'ERR_ABSENT'],
  ])('that gives %s, with a staleFor of %s', async (time, staleFor, ...expected) => {
    const advance = stopClock();
    const { loader } = manual({ load: () => ({ a: time }), ttl: (value, arg) => value[arg], staleFor });
    await loader.get('a');
    for (const state of expected) {
      const result = await loader.get('a', { strategy: 'cache-only' }).catch((error) => error);
      expect(result.source ?? result.code).toBe(state);
      advance(HOUR);
    }
  });

  it.each([undefined, Number.NaN, 'soon', Promise.resolve(1)])('rejects if it gives %s', async (time) => {
    await expect(counting({ ttl: () => time }).loader.get('a')).rejects.toThrow(/The result of ttl\(\) must be/);
  });
});

it('takes times and counts as text, and warns of unknown options', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const waits = [];
  const onFailedAttempt = ({ retryIn }) => waits.push(retryIn);
  const retry = { retries: '2', delay: '2ms', maxDelay: '3', onFailedAttempt, retrys: 9 };
  const cache = new CompositeCache([new MemoryCache()], { timeout: '1m', retryAfter: '1s', timeOut: 1 });
  const { loader, source } = counting({ cache, retry, acrossProcess: true });
  source.isDown = true;
  await loader.getMany(['a'], { concurrency: '2', partial: true, concurency: 1 });
  expect(waits).toEqual([2, 3, undefined]);
  expect(warn.mock.calls.map(([message]) => /nearest is "(\w+)"/.exec(message)[1])).toEqual([
    'timeout',
    'acrossProcesses',
    'retries',
    'concurrency',
  ]);
});

describe('refresh and remove', () => {
  it('refresh loads despite a fresh value, and rejects without losing it', async () => {
    const { loader, source } = counting();
    await loader.get('a');
    expect(await loader.get('a', { refresh: true })).toEqual({ value: 2, source: 'source' });
    source.isDown = true;
    await expect(loader.get('a', { refresh: true })).rejects.toBe(source.error);
    expect(await loader.get('a')).toEqual({ value: 2, source: 'cache' });
  });

  it('a slow load does not overwrite a refresh that began after it', async () => {
    const { loader, cache, loads } = manual();
    const slow = loader.get('a');
    await settle();
    const refreshing = loader.get('a', { refresh: true });
    await settle();
    loads[1].resolve('new');
    await refreshing;
    loads[0].resolve('old');
    expect([(await slow).value, await cache.get('a')]).toEqual(['old', 'new']);
  });

  it('remove drops the value, and that of a load under way', async () => {
    const { loader, cache, loads } = manual({ strategy: 'source-first' });
    await cache.set('a', 'older');
    const slow = loader.get('a');
    await settle();
    expect(await loader.remove('a')).toBe(true);
    loads[0].resolve('old');
    expect([(await slow).value, await cache.get('a')]).toEqual(['old', undefined]);
  });
});

describe('what is stored', () => {
  it('leaves out undefined, and what shouldCache declines', async () => {
    const values = { kept: null, declined: 'no', nothing: undefined };
    const shouldCache = async (value, arg) => !(value === 'no' && arg === 'declined');
    const { loader, cache } = manual({ load: (arg) => values[arg], shouldCache });
    for (const [arg, value] of Object.entries(values))
      expect(await loader.get(arg)).toEqual({ value, source: 'source' });
    expect(await collect(cache.keys())).toEqual(['kept']);
  });

  it('makes one key of equal arguments, and never of different ones', async () => {
    const { loader, source } = counting();
    const args = [
      1,
      '1',
      1n,
      'args:1',
      null,
      undefined,
      Number.NaN,
      [1],
      ['1'],
      [1, 2],
      ['1,2'],
      [[1], 2],
      [],
      {},
      '[]',
    ];
    args.push([undefined], { a: 1, b: [2] }, new Date(1), new Date(2), new URL('a:b'), 'a:b');
    for (const arg of args) await loader.get(arg);
    expect(source.loads).toBe(args.length);
    expect((await loader.get({ b: [2], c: undefined, a: 1 })).source).toBe('cache');
  });

  it('asks for a key function where contents do not tell arguments apart', async () => {
    const circular = [];
    circular.push(circular);
    for (const arg of [new WeakMap(), () => {}, { nested: new WeakSet() }, Symbol(), circular]) {
      await expect(counting().loader.get(arg)).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
    }
    await expect(counting({ key: () => 1 }).loader.get('a')).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
    const { loader, cache } = counting({ key: ([id, width]) => `${id}@${width}` });
    await loader.get(['cat', 64]);
    expect(await collect(cache.keys())).toEqual(['cat@64']);
  });

  it('goes to the source when the cache fails, and reports it', async () => {
    const { loader, cache, reports } = counting();
    cache.fail();
    expect(await loader.get('a')).toEqual({ value: 1, source: 'source' });
    expect(reports).toMatchObject(times(2, () => withCode('ERR_LEVEL_FAILED')));
  });

  it('rejects a loaded value that the cache cannot encode', async () => {
    const { loader } = counting({ cache: new ValueCache(await openDisk(), { codec: 'text' }) });
    await expect(loader.get('a')).rejects.toMatchObject(withCode('ERR_INVALID_VALUE'));
  });
});

describe('retry', () => {
  it('backs off up to maxDelay, and tells of each failed attempt', async () => {
    const failures = [];
    const onFailedAttempt = (failure) => failures.push(failure);
    const { loader, source } = counting({ retry: { retries: 3, delay: 4, factor: 3, maxDelay: 20, onFailedAttempt } });
    source.isDown = true;
    const startedAt = performance.now();
    await expect(loader.get('a')).rejects.toBe(source.error);
    expect(performance.now() - startedAt).toBeGreaterThan(30);
    expect(failures).toEqual(
      [4, 12, 20, undefined].map((retryIn, index) => ({ error: source.error, arg: 'a', attempt: index + 1, retryIn })),
    );
  });

  it('stops at the first success', async () => {
    const load = (_arg, { attempt }) => (attempt === 1 ? JSON.parse('{') : attempt);
    expect(await manual({ load, retry: 5 }).loader.get('a')).toEqual({ value: 2, source: 'source' });
  });

  it('stops when the callback throws', async () => {
    const { loader, source } = counting({ retry: { onFailedAttempt: ({ error }) => Promise.reject(error) } });
    source.isDown = true;
    await expect(loader.get('a')).rejects.toBe(source.error);
    expect(source.loads).toBe(1);
  });

  it('stops when its caller aborts during the wait', async () => {
    const { loader, source } = counting({ retry: { delay: 20 } });
    const caller = new AbortController();
    source.isDown = true;
    const result = loader.get('a', { signal: caller.signal });
    while (source.loads === 0) await Promise.resolve();
    for (let tick = 0; tick < 20; tick++) await Promise.resolve();
    caller.abort();
    await expect(result).rejects.toBe(caller.signal.reason);
    await new Promise((resolve) => setTimeout(resolve, 40));
    expect(source.loads).toBe(1);
  });
});

describe('abort', () => {
  it('of one caller does not cancel the others', async () => {
    const { loader, loads } = manual();
    const caller = new AbortController();
    const [first, second] = [loader.get('a', { signal: caller.signal }), loader.get('a')];
    await settle();
    caller.abort();
    await expect(first).rejects.toBe(caller.signal.reason);
    loads[0].resolve(1);
    expect([(await second).value, loads.length, loads[0].signal.aborted]).toEqual([1, 1, false]);
  });

  it('of every caller aborts the load, and the next call starts afresh', async () => {
    const { loader, loads } = manual();
    const callers = new AbortController();
    const results = Promise.allSettled(times(20, () => loader.get('a', { signal: callers.signal })));
    await settle();
    expect(getEventListeners(callers.signal, 'abort')).toHaveLength(1);
    callers.abort();
    expect(await results).toEqual(times(20, () => ({ status: 'rejected', reason: callers.signal.reason })));
    expect([loads[0].signal.reason, getEventListeners(callers.signal, 'abort')]).toEqual([callers.signal.reason, []]);
    const next = loader.get('a');
    await settle();
    loads[0].reject(loads[0].signal.reason);
    loads[1].resolve(2);
    expect((await next).value).toBe(2);
  });

  it('before or during the read of the cache loads nothing', async () => {
    const { loader, cache, loads } = manual();
    await expect(loader.get('a', { signal: AbortSignal.abort('early') })).rejects.toBe('early');
    const release = cache.hold('getEntry', 'before');
    await expect(loader.get('a', { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({ name: 'TimeoutError' });
    release();
    await settle();
    expect(loads).toEqual([]);
  });
});

describe('getMany', () => {
  it('works on a bounded number at once, and keeps the order', async () => {
    const { loader, loads } = manual();
    const results = loader.getMany(['a', 'b', 'c', 'a', 'd'], { concurrency: 2 });
    for (const [index, started] of [1, 0, 2, 3].map((load, step) => [load, Math.min(2 + step, 4)])) {
      await settle();
      expect(loads).toHaveLength(started);
      loads[index].resolve(loads[index].arg.toUpperCase());
    }
    expect((await results).map(({ value }) => value)).toEqual(['A', 'B', 'C', 'A', 'D']);
    expect(await loader.getMany(new Set())).toEqual([]);
  });

  it('rejects at the first failure, aborts the loads under way and starts no more', async () => {
    const { loader, loads } = manual();
    const results = loader.getMany(['a', 'b', 'c'], { concurrency: 2 });
    await settle();
    loads[0].reject(new Error('no a'));
    await expect(results).rejects.toThrow('no a');
    await settle();
    expect(loads.map(({ arg, signal }) => [arg, signal.aborted])).toEqual([
      ['a', false],
      ['b', true],
    ]);
  });

  it('settles each argument by itself if partial', async () => {
    const { loader } = manual({ load: (arg) => (arg === 'bad' ? Promise.reject('no') : arg) });
    expect(await loader.getMany(['bad', 'good'], { partial: true, concurrency: 1 })).toEqual([
      { status: 'rejected', reason: 'no' },
      { status: 'fulfilled', value: { value: 'good', source: 'source' } },
    ]);
  });

  it.each([false, true])('rejects on abort, with partial: %s', async (partial) => {
    const { loader, loads } = manual();
    const caller = new AbortController();
    const results = loader.getMany(['a', 'b'], { signal: caller.signal, partial, concurrency: 1 });
    await settle();
    caller.abort();
    await expect(results).rejects.toBe(caller.signal.reason);
    expect(loads.map(({ signal }) => signal.aborted)).toEqual([true]);
  });
});

it('refuses bad options', async () => {
  const invalid = expect.objectContaining(withCode('ERR_INVALID_ARGUMENT'));
  const withoutExpiry = { ...controlledCache(), getEntry: undefined };
  for (const options of [
    ...[{ cache: new Map() }, { load: undefined }, { ttl: -1 }, { staleFor: 1 }, { strategy: 'fast' }],
    ...[{ retry: -1 }, { retry: true }, { retry: { factor: 0 } }, { ttl: 1, staleFor: 1, cache: withoutExpiry }],
  ]) {
    expect(() => manual(options)).toThrow(invalid);
  }
  const { loader } = counting();
  await expect(loader.get('a', { signal: new AbortController() })).rejects.toEqual(invalid);
  await expect(loader.get('a', 'b')).rejects.toEqual(invalid);
  await expect(loader.getMany('abc')).rejects.toEqual(invalid);
  await expect(loader.getMany(['a'], { concurrency: 0 })).rejects.toEqual(invalid);
});
