import assert from 'node:assert/strict';
import type { DiskLruCache } from '../../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { seed } from '../../support/property-settings.js';
import { stampedValue } from '../../support/stamped-value.mjs';
import { tinyTuning } from '../../support/tiny-tuning.mjs';
import { BLOB } from './operations.js';
import { noUpkeep, type PlainOptions, pathsIn, put, withCache } from './plain-cache.js';
import { World } from './world.js';

/** No segment is reclaimed, so every removed or replaced value is still there to be brought back by mistake. */
export const hoardingTuning = { ...tinyTuning, segmentSlack: 2 ** 20, maxSmallSegments: 100, minTableRows: 64 };

/**
 * A cache with entries in two tables and in the journal. Each of these has removed, replaced, taken and expired some of
 * its own entries and some of those before it. `live` is what each of `keys` now says, if it hits.
 */
export async function layeredWorld(options?: PlainOptions) {
  const world = new World(seed);
  const live: Record<string, string> = {};
  const keys = new Set<string>();
  const store = async (cache: DiskLruCache, key: string, stamp = key, length = 20) => {
    await put(cache, key, stamp, length);
    keys.add(key);
    live[key] = stamp;
  };
  const CHANGES = {
    remove: (cache: DiskLruCache, key: string) => cache.remove(key),
    take: (cache: DiskLruCache, key: string) => cache.take(key),
    expire: (cache: DiskLruCache, key: string) => cache.touch(key, { ttl: 1 }),
    replace: (cache: DiskLruCache, key: string) => cache.set(key, stampedValue('new', 20)),
    update: (cache: DiskLruCache, key: string) => cache.update(key, () => stampedValue('new', 20)),
  };
  const change = async (cache: DiskLruCache, how: keyof typeof CHANGES, key: string) => {
    assert.ok(await CHANGES[how](cache, key));
    if (how === 'replace' || how === 'update') live[key] = 'new';
    else delete live[key];
  };
  const run = (job: (cache: DiskLruCache) => Promise<unknown>, more?: PlainOptions) =>
    withCache(world, job, { tuning: hoardingTuning, ...options, ...more });
  const layer = async (job: (cache: DiskLruCache) => Promise<unknown>) => {
    await run(job, { executor: noUpkeep, tuning: { ...hoardingTuning, maxTail: 1000, journalSlack: 2 ** 20 } });
    world.jump(10_000);
  };

  await layer(async (cache) => {
    for (let i = 0; i < 24; i++) await store(cache, `a${i}`, `a${i}`, i === 20 ? BLOB : 20);
    await change(cache, 'remove', 'a0');
    await change(cache, 'replace', 'a1');
  });
  await run((cache) => cache.close());
  await layer(async (cache) => {
    for (const key of ['b0', 'b1', 'b2']) await store(cache, key);
    await change(cache, 'remove', 'a2');
    await change(cache, 'replace', 'a3');
    await change(cache, 'take', 'a4');
    for (let i = 0; i < 20; i++) await cache.remove('padding');
  });
  await run((cache) => cache.close());
  await layer(async (cache) => {
    for (const key of ['c0', 'c1']) await store(cache, key);
    await change(cache, 'remove', 'a5');
    await change(cache, 'update', 'a6');
    await change(cache, 'expire', 'a7');
    await change(cache, 'take', 'b0');
    await change(cache, 'replace', 'b1');
    await change(cache, 'remove', 'c0');
  });
  assert.deepEqual([pathsIn(world, '.table').length, pathsIn(world, '.dead').length], [2, 1]);
  return { world, live, keys: [...keys] };
}
