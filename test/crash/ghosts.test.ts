import { expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { openOn, simulate } from './support/plain-cache.js';
import type { World } from './support/world.js';

const ENTRIES = 200;
const tuning = { ...tinyTuning, maxTail: 1000, minTableRows: 1000 };

const WAYS: Record<string, (cache: DiskLruCache, world: World) => unknown> = {
  expire: (_, world) => world.jump(2e6),
  'are removed': (cache) => cache.clear({ prefix: 'k' }),
};

// The bound on disk use is by entry, and leaves no room for the ghosts of a cache that was once fuller.
test.for(Object.entries(WAYS))('the ghosts of evicted keys go when the entries %s', ([, empty]) =>
  simulate(async (world) => {
    const { cache } = await openOn(world, { policy: 'scan-resistant', maxFileCount: ENTRIES, ttl: 1e6, tuning });
    const tableBytes = () =>
      [...world.disk.files()].reduce((sum, [path, { length }]) => sum + (path.includes('/tables/') ? length : 0), 0);
    await Promise.all(Array.from({ length: 2 * ENTRIES }, (_, i) => cache.set(`k${i}`, '')));
    await cache.flush();
    expect(tableBytes()).toBeGreaterThan(200 * ENTRIES);
    await empty(cache, world);
    await cache.flush();
    expect([cache.count, tableBytes()]).toEqual([0, 0]);
  }),
);
