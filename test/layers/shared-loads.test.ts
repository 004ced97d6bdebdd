import { cpSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CacheLoader, CompositeCache, MemoryCache, memoize, ValueCache } from '@larder/disk-cache/layers';
import { expect, it, onTestFinished } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { deferred, openDisk, openSecure, stopClock, withCode } from './support/caches.js';

const HOUR = 3_600_000;
const onDisk = async (directory) => new ValueCache(await openDisk({ directory }));

/** Two loaders with an instance each of one folder, as two processes have. The test ends their loads. */
async function twoLoaders(options = {}, open = onDisk) {
  const directory = temporaryFolder();
  const loads = [];
  const load = () => loads[loads.push(deferred()) - 1].promise;
  const make = async () => new CacheLoader({ cache: await open(directory), load, acrossProcesses: true, ...options });
  const started = async (count) => {
    while (loads.length < count) await sleep(2);
    return loads[count - 1];
  };
  return { first: await make(), second: await make(), loads, started };
}

it.each([
  ['a ValueCache', onDisk],
  ['a SecureCache', (directory) => openSecure({ directory })],
  ['memory over disk', async (directory) => new CompositeCache([new MemoryCache(), await onDisk(directory)])],
])('shares a load and each reload through %s', async (_name, open) => {
  const advance = stopClock();
  const { first, second, loads, started } = await twoLoaders({ ttl: '1h', staleFor: '1d' }, open);
  for (const round of [1, 2]) {
    const results = Promise.all([first.get('a'), second.get('a')]);
    (await started(round)).resolve(round);
    expect((await results).map(({ value, source }) => `${value} ${source}`).sort()).toEqual([
      `${round} cache`,
      `${round} source`,
    ]);
    // Any memory level has the new value too.
    for (const loader of [first, second]) {
      expect(await loader.get('a', { strategy: 'cache-only' })).toEqual({ value: round, source: 'cache' });
    }
    advance(HOUR);
  }
  expect(loads).toHaveLength(2);
});

it.each([{ strategy: 'source-first' }, { ttl: 0, staleFor: HOUR }])(
  'with %o, joins a load under way but takes no earlier value',
  async (options) => {
    const { first, second, loads, started } = await twoLoaders(options);
    for (const round of [1, 2]) {
      const results = [first.get('a')];
      const load = await started(round);
      results.push(second.get('a'));
      await sleep(100);
      load.resolve(round);
      expect(await Promise.all(results)).toEqual(Array(2).fill({ value: round, source: 'source' }));
    }
    expect(loads).toHaveLength(2);
  },
);

it.each(['before', 'after'])(
  "a refresh neither waits for another's load nor loses to it, ending %s it",
  async (when) => {
    const { first, second, started } = await twoLoaders();
    const slow = first.get('a');
    const old = await started(1);
    const refreshing = second.get('a', { refresh: true });
    const fresh = await started(2);
    const endings = [
      () => Promise.all([fresh.resolve('new'), refreshing]),
      () => Promise.all([old.resolve('old'), slow]),
    ];
    for (const end of when === 'before' ? endings : endings.reverse()) await end();
    expect([(await slow).value, (await first.get('a')).value]).toEqual(['old', 'new']);
  },
);

it('hands the turn on when all callers of a load have left, though the load goes on', async () => {
  const { first, second, started } = await twoLoaders();
  const caller = new AbortController();
  const leaving = first.get('a', { signal: caller.signal });
  await started(1);
  const waiting = second.get('a');
  caller.abort('enough');
  await expect(leaving).rejects.toBe('enough');
  (await started(2)).resolve('second');
  expect((await waiting).value).toBe('second');
});

it('lets a waiter abort, and loads nothing for it afterwards', async () => {
  const { first, second, loads, started } = await twoLoaders();
  const holding = first.get('a');
  const load = await started(1);
  await expect(second.get('a', { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({ name: 'TimeoutError' });
  load.reject('down');
  await expect(holding).rejects.toBe('down');
  await sleep(60);
  expect(loads).toHaveLength(1);
});

it('lets every waiter load at once when only a level in memory kept the value', async () => {
  const directory = temporaryFolder();
  const loads = [];
  const load = () => loads[loads.push(deferred()) - 1].promise;
  const loaders = [];
  while (loaders.length < 3) {
    const disk = await openDisk({ directory, maxSize: 10, onError() {} });
    const cache = new CompositeCache([new MemoryCache(), new ValueCache(disk)]);
    loaders.push(new CacheLoader({ cache, load, acrossProcesses: true }));
  }
  const results = Promise.all(loaders.map(async (loader) => (await loader.get('a')).value));
  for (const count of [1, 3]) {
    while (loads.length < count) await sleep(2);
    await sleep(50);
    for (const { resolve } of loads) resolve('far too long a value');
  }
  expect(await results).toEqual(Array(3).fill('far too long a value'));
});

it('needs a cache on disk', () => {
  for (const options of [{ cache: new MemoryCache(), acrossProcesses: true }, { acrossProcesses: 'yes' }]) {
    expect(() => new CacheLoader({ cache: new MemoryCache(), load() {}, ...options })).toThrow(/acrossProcesses/);
  }
});

it('works between two copies of the package in one process, in any mixture', async () => {
  const [original, folder] = [join(import.meta.dirname, '../../packages/disk-cache'), temporaryFolder()];
  for (const part of ['dist', 'package.json']) cpSync(join(original, part), join(folder, part), { recursive: true });
  symlinkSync(join(original, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const requireCopy = createRequire(join(folder, 'package.json'));
  const copy = { ...requireCopy('./dist/index.js'), ...requireCopy('./dist/layers/index.js') };
  expect(copy.ValueCache).not.toBe(ValueCache);

  const disk = await openDisk();
  const copiedDisk = await copy.DiskLruCache.open({ directory: disk.directory });
  onTestFinished(() => copiedDisk.close());
  let calls = 0;
  const slow = () => sleep(50, ++calls);
  const loaders = [new copy.ValueCache(disk), new ValueCache(copiedDisk)].map(
    (cache) => new CacheLoader({ cache, load: slow, acrossProcesses: true }),
  );
  expect(await Promise.all(loaders.map((loader) => loader.get('a')))).toMatchObject([{ value: 1 }, { value: 1 }]);
  const memoized = [memoize, copy.memoize].map((make) => make(slow, { cache: copiedDisk, namespace: 'slow' }));
  expect(await Promise.all(memoized.map((ask) => ask()))).toEqual([2, 2]);
  expect(await new ValueCache(copiedDisk).increment('count', 5)).toBe(5);
  const levels = new CompositeCache([new copy.ValueCache(disk, { codec: 'text' })]);
  await expect(levels.set('a', 1)).rejects.toMatchObject(withCode('ERR_INVALID_VALUE'));
});
