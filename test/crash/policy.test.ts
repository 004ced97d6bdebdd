// What the scan-resistant policy must show, on traces made here.
import { describe, expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/src/platform/platform.js';
import { keysOf } from '../disk-cache/support.js';
import { openOn, type PlainOptions, put, simulate, stampsOf } from './support/plain-cache.js';
import { World } from './support/world.js';

const ENTRIES = 200;
const REQUESTS = 6000;
/** Short tails, so that the policy's state has to pass through many tables. */
const tuning = { ...nodePlatform.tuning, maxTail: 600, restingTail: 100, minTableRows: 64 };
const RESISTANT = { tuning, policy: 'scan-resistant', maxFileCount: ENTRIES } as const;
const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, i) => `${prefix}${i}`);

/** The traces are the same whatever the seed, since the bounds on them are not laws. */
function traceOf(next: (random: () => number, index: number) => string) {
  const dice = new World(1);
  return Array.from({ length: REQUESTS }, (_, index) => next(() => dice.random(2 ** 30) / 2 ** 30, index));
}

const popularAmidOneOffs = traceOf((random, i) => (random() < 0.3 ? `once${i}` : `k${Math.floor(2000 ** random())}`));
/** Every key is wanted for a while and then never again, which is what LRU is best at. */
const drifting = traceOf((random, i) => `k${Math.floor(i / 4 + random() * 0.6 * ENTRIES)}`);

function lruMisses(trace: string[]) {
  const held = new Set<string>();
  return trace.filter((key) => {
    const isMiss = !held.delete(key);
    if (held.add(key).size > ENTRIES) held.delete(held.values().next().value as string);
    return isMiss;
  }).length;
}

/** Gives whether it missed. The limits hold before the next request. */
async function request(cache: DiskLruCache, key: string, length = 20) {
  if (await cache.read(key)) return false;
  await put(cache, key, key, length);
  await cache.trim();
  return true;
}

/** The share of LRU's misses that is saved, in percent, with the trace cut into `runs` and dealt out to `processes`. */
function saved(trace: string[], options: PlainOptions, { runs = 1, processes = 1 } = {}) {
  return simulate(async (world) => {
    let misses = 0;
    for (let run = 0; run < runs; run++) {
      const caches = [];
      while (caches.length < processes) caches.push((await openOn(world, options)).cache);
      for (const [i, key] of trace.slice((run * REQUESTS) / runs, ((run + 1) * REQUESTS) / runs).entries()) {
        if (await request(caches[i % processes], key)) misses++;
      }
      for (const cache of caches) await cache.close();
    }
    return 100 * (1 - misses / lruMisses(trace));
  }, new World(1));
}

test('the default policy misses exactly as LRU does, over many short runs', async () => {
  expect(await saved(popularAmidOneOffs, { tuning, maxFileCount: ENTRIES }, { runs: 20 })).toBe(0);
});

test('it saves misses where keys differ in popularity, as many in short runs and in four processes', async () => {
  const alone = await saved(popularAmidOneOffs, RESISTANT);
  expect(alone).toBeGreaterThan(7);
  expect(Math.abs((await saved(popularAmidOneOffs, RESISTANT, { runs: 100 })) - alone)).toBeLessThan(1);
  expect(Math.abs((await saved(popularAmidOneOffs, RESISTANT, { processes: 4 })) - alone)).toBeLessThan(1);
});

test('it loses little where only recency counts', async () => {
  expect(await saved(drifting, RESISTANT)).toBeGreaterThan(-10);
});

describe.for([
  ['count', { maxFileCount: ENTRIES }, 20],
  ['bytes', { maxFileCount: Infinity, maxSize: ENTRIES * 100 }, 100],
] as const)('bounded by %s', ([, limits, length]) => {
  test.for(['an empty cache', 'a full cache'])('a hot set in %s outlasts a scan by another process', (start) =>
    simulate(async (world) => {
      const options = { ...RESISTANT, ...limits };
      const hot = numbered('hot', ENTRIES / 2);
      const { cache } = await openOn(world, options);
      for (const key of numbered('old', start === 'a full cache' ? ENTRIES : 0)) await request(cache, key, length);
      for (const key of [...hot, ...hot, ...hot]) await request(cache, key, length);
      await cache.close();

      const { cache: scanner } = await openOn(world, options);
      for (const key of numbered('scan', 10 * ENTRIES)) await put(scanner, key, key, length);
      await scanner.trim();
      expect(scanner.count).toBe(ENTRIES);
      expect(Object.keys(await stampsOf(scanner, hot)).length).toBeGreaterThanOrEqual(0.95 * hot.length);
    }),
  );
});

test.for([0.05, 0.5, 0.95, 1])('a new value of %d times the limit can be read back from a cache of hot ones', (share) =>
  simulate(async (world) => {
    const maxSize = 400_000;
    const { cache } = await openOn(world, { ...RESISTANT, maxSize });
    const hot = numbered('hot', 100);
    for (const key of [...hot, ...hot, ...hot]) await request(cache, key, maxSize / 100);
    for (const key of ['first', 'second']) {
      await put(cache, key, key, share * maxSize);
      await cache.flush();
      expect(await stampsOf(cache, [key])).toEqual({ [key]: key });
      expect(cache.size).toBeLessThanOrEqual(maxSize);
    }
  }),
);

test('what it remembers of evicted keys stays bounded', () =>
  simulate(async (world) => {
    const { cache } = await openOn(world, { ...RESISTANT, maxFileCount: 50 });
    const sizes = [];
    for (let round = 0; round < 8; round++) {
      await Promise.all(numbered(`r${round}-`, 600).map((key) => cache.set(key, '')));
      await cache.flush();
      const tables = [...world.disk.files()].filter(([path]) => path.includes('/tables/'));
      sizes.push(tables.reduce((sum, [, bytes]) => sum + bytes.length, 0));
    }
    expect(Math.max(...sizes.slice(4))).toBeLessThan(1.5 * Math.max(...sizes.slice(0, 2)));
  }));

test('a folder loses nothing by being opened under each policy in turn, or both at once', () =>
  simulate(async (world) => {
    const open = async (policy: 'lru' | 'scan-resistant') => (await openOn(world, { ...RESISTANT, policy })).cache;
    const listed = async (cache: DiskLruCache) => (await keysOf(cache)).sort();
    let held: string[] = [];
    const turns = [['scan-resistant'], ['lru'], ['lru', 'scan-resistant'], ['scan-resistant'], ['lru']] as const;
    for (const [turn, policies] of turns.entries()) {
      const caches = await Promise.all(policies.map(open));
      for (const cache of caches) expect(await listed(cache)).toEqual(held);
      for (const [i, key] of popularAmidOneOffs.slice(500 * turn, 500 * (turn + 1)).entries()) {
        await request(caches[i % caches.length], key);
      }
      held = await listed(caches[0]);
      expect([held.length, Object.values(await stampsOf(caches[0], held))]).toEqual([ENTRIES, held]);
      for (const cache of caches) await cache.close();
    }
  }));
