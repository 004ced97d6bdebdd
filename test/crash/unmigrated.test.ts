// A format 1 cache that cannot be migrated.
import { expect, test } from 'vitest';
import { seed } from '../support/property-settings.js';
import { openOn, put, readOnlyDirectory, simulate, stampsOf, withCache } from './support/plain-cache.js';
import { World } from './support/world.js';

test.for([{ maxFileCount: 2 }, { maxSize: 100 }])(
  'past the limit %o, a write to a read-only one ends',
  async (limit) => {
    const world = new World(seed);
    const keys = ['a', 'b', 'c', 'd'];
    await withCache(world, (cache) => Promise.all(keys.map((key) => put(cache, key))), { isRelease: true });
    const { cache } = await simulate(() => openOn(world, { ...limit, hook: readOnlyDirectory }), world);
    let isStored: boolean | undefined;
    void cache.set('new', 'value').then((result) => {
      isStored = result;
    });
    await world.run(() => isStored !== undefined, 2000);
    expect(isStored).toBe(false);
    expect(Object.keys(await world.finish(stampsOf(cache, keys)))).toEqual(keys);
    await world.finish(cache.close());
  },
);
