// A format 1 cache that cannot be migrated.
import { expect, test } from 'vitest';
import { seed } from '../support/property-settings.js';
import type { Hook } from '../support/simulated-disk/index.js';
import { BLOB, PACKED } from './support/operations.js';
import { openOn, pathsIn, put, readOnlyDirectory, simulate, stampsOf, withCache } from './support/plain-cache.js';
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

test('with its values half moved when the disk gave out, it serves them all, and a removal holds', async () => {
  const world = new World(seed);
  const keys = ['a', 'b', 'c', 'd', 'small'];
  const fill = (cache) => Promise.all(keys.map((key) => put(cache, key, key, key === 'small' ? PACKED : BLOB)));
  await withCache(world, fill, { isRelease: true });
  // As in a container, whose file system renames no folder of the image, and copies each file that it does rename.
  const stuck = pathsIn(world, '.blob')[0];
  const hook: Hook = ({ name, path }) => {
    if (name !== 'rename') return undefined;
    if (path.endsWith('/values')) return { kind: 'fail', code: 'EXDEV' };
    return path === stuck ? { kind: 'fail', code: 'ENOSPC' } : undefined;
  };
  await withCache(
    world,
    async (cache) => {
      expect(pathsIn(world, '.blob').filter((path) => path.includes('format-1'))).toEqual([stuck]);
      for (const key of ['a', 'b']) expect(await cache.remove(key)).toBe(true);
      expect(Object.keys(await stampsOf(cache, keys))).toEqual(['c', 'd', 'small']);
    },
    { hook },
  );
  expect(Object.keys(await withCache(world, (cache) => stampsOf(cache, keys)))).toEqual(['c', 'd', 'small']);
});
