import { seed } from '../../support/property-settings.js';
import { SimulatedDisk } from '../../support/simulated-disk/index.js';
import { stampedValue } from '../../support/stamped-value.mjs';
import { BLOB, EMPTY, PACKED } from './operations.js';
import { noUpkeep, put, withCache } from './plain-cache.js';
import { World } from './world.js';

export const OLD_ROOT = '/home/cache/larder-format-1';

/** All that a caller can learn of a cache. It reads the values in their order, which keeps that order. */
export async function contentsOf(cache) {
  const keys = [];
  for await (const key of cache.keys()) keys.push(key);
  const entries = [];
  for (const key of keys) entries.push({ ...(await cache.info(key)), value: (await cache.read(key))?.toString() });
  return entries;
}

/** A cache that the release left without closing: a checkpoint, a journal, and every kind of value and label. */
export async function releasedWorld({ isWindows = false, largest = BLOB } = {}) {
  const world = new World(seed, new SimulatedDisk({ isWindows }));
  const options = { isRelease: true, appVersion: 7, keyFormat: 'any' } as const;
  const first = async (cache) => {
    for (const key of ['read later', 'replaced', 'removed', 'plain', '\ud800']) await put(cache, key, 'old');
    await cache.set('labelled 😀', stampedValue('labelled', largest), { metadata: { é: [1] }, tags: ['t', 'u'] });
    await cache.set('expiring', stampedValue('expiring', PACKED), { ttl: 1e9 });
    for (let i = 0; i < 20; i++) await cache.remove('padding');
    await cache.close();
  };
  const second = async (cache) => {
    await put(cache, 'replaced', 'new', largest);
    await cache.read('read later');
    await put(cache, 'empty', '', EMPTY);
    await cache.set('expired', 'gone', { ttl: 1 });
    await cache.remove('removed');
  };
  await withCache(world, first, options);
  world.jump(1234);
  await withCache(world, second, { ...options, executor: noUpkeep });
  world.jump(10_000);
  return { world, contents: await withCache(world.fork(), contentsOf, options) };
}
