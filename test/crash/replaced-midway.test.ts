// The folder is swapped for a copy of itself in the middle of work whose files then lie in the one that was moved.
import { expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { seed } from '../support/property-settings.js';
import { stampedValue, stampOf } from '../support/stamped-value.mjs';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { copyTree } from './support/outsider.js';
import { openOn, put, simulate, stampsOf } from './support/plain-cache.js';
import { DIRECTORY } from './support/rig.js';
import { World } from './support/world.js';

const TABLES = `${DIRECTORY}/larder-format-2/tables`;

/** Swaps the folder before each write to a file with this ending in turn, and gives what the cache holds in the end. */
async function swapDuring(folder: string, ending: string, work: (cache: DiskLruCache) => Promise<unknown>) {
  const results = [];
  for (let writes = 0, isSwapped = true; isSwapped; writes++) {
    const stamps = await simulate(async (world) => {
      const { cache, actor } = await openOn(world);
      for (const key of ['a', 'b']) await put(cache, key);
      let left = writes;
      isSwapped = false;
      actor.process.hook = ({ name, path }) => {
        if (name !== 'write' || !path.endsWith(ending) || left-- !== 0) return undefined;
        const user = world.disk.spawn();
        user.rename(folder, '/aside');
        copyTree(user, '/aside', folder);
        isSwapped = true;
      };
      await work(cache);
      await cache.close();
      return stampsOf((await openOn(world)).cache, ['a', 'b', 'c']);
    }, new World(seed));
    if (isSwapped) results.push(stamps);
  }
  expect(results).not.toEqual([]);
  return results;
}

test.for([DIRECTORY, TABLES])('a compaction names no table that the copy of %s lacks', async (folder) => {
  const results = await swapDuring(folder, '.table', async (cache) => {
    for (let i = 0; i < tinyTuning.restingTail; i++) await cache.remove('padding');
  });
  for (const stamps of results) expect(stamps).toEqual({ a: 'a', b: 'b' });
});

test('an update is applied once, to the value that the copy holds', async () => {
  const results = await swapDuring(DIRECTORY, '.segment', async (cache) => {
    expect(await cache.update('a', (old) => stampedValue(`${old && stampOf(old)}+`, 60))).toBe(true);
  });
  for (const stamps of results) expect(stamps).toEqual({ a: 'a+', b: 'b' });
});

test('an add of a new key is stored', async () => {
  const results = await swapDuring(DIRECTORY, '.segment', async (cache) => {
    expect(await cache.add('c', stampedValue('c', 60))).toBe(true);
  });
  for (const stamps of results) expect(stamps).toEqual({ a: 'a', b: 'b', c: 'c' });
});

test('a large value whose file was swapped for an earlier copy is not acknowledged', () =>
  simulate(async (world) => {
    const { cache, errors } = await openOn(world);
    const piece = Buffer.alloc(300_000, 1);
    const user = world.disk.spawn();
    async function* pieces() {
      yield piece;
      copyTree(user, DIRECTORY, '/copy');
      yield piece;
      user.rename(DIRECTORY, '/aside');
      user.rename('/copy', DIRECTORY);
      yield piece;
    }
    expect(await cache.set('large', pieces())).toBe(false);
    expect([await cache.has('large'), errors.length > 0]).toEqual([false, true]);
  }));
