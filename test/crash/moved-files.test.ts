// Deploys, the trash and cleaners of temporary files, at work on a cache that is open.
import { describe, expect, test } from 'vitest';
import { isSampled } from '../support/property-settings.js';
import type { DiskProcess } from '../support/simulated-disk/index.js';
import { stampedValue } from '../support/stamped-value.mjs';
import { layeredWorld } from './support/layered-cache.js';
import { BLOB, PACKED } from './support/operations.js';
import { copyTree, removeTree } from './support/outsider.js';
import { noUpkeep, openOn, pathsIn, put, simulate, stampsOf } from './support/plain-cache.js';
import { DIRECTORY } from './support/rig.js';
import { attempt } from './support/scenarios.js';
import type { World } from './support/world.js';

const ROOT = `${DIRECTORY}/larder-format-2`;
const ASIDE = '/aside';

const DISTURBANCES: Record<string, (user: DiskProcess, path: string) => void> = {
  moved: (user, path) => user.rename(path, ASIDE),
  deleted: removeTree,
  'replaced by a copy': (user, path) => {
    user.rename(path, ASIDE);
    copyTree(user, ASIDE, path);
  },
};

const { world: original, live, keys } = await layeredWorld();

/** An instance that has read, and has written a segment of its own. */
async function openAndUse(world: World) {
  const instance = await openOn(world);
  await put(instance.cache, 'own');
  await stampsOf(instance.cache, keys);
  await world.sleep(0);
  return instance;
}

function expectNothingStale(stamps: Record<string, string>) {
  expect(live).toMatchObject(stamps);
}

describe.for(Object.entries(DISTURBANCES))('%s while the cache is open', ([how, disturb]) => {
  describe.for(['/home', DIRECTORY, ROOT, `${ROOT}/journal`])('%s', (path) => {
    test.for(['at once', 'when it has been idle'])('is noticed within a second, %s', (when) =>
      simulate(async (world) => {
        const { cache, errors } = await openAndUse(world);
        if (when !== 'at once') await world.sleep(5000);
        disturb(world.disk.spawn(), path);
        await world.sleep(1000);
        // An idle instance holds nothing open, so its next call is soon enough.
        if (when !== 'at once') await cache.has('own');
        expect(errors).not.toEqual([]);

        const { cache: other } = await openOn(world);
        await put(other, 'own', 'theirs');
        expect(await stampsOf(cache, ['own'])).toEqual({ own: 'theirs' });
      }, original.fork()),
    );

    test.for(['flush', 'trim', 'close'] as const)('leaves the cache now there unharmed by %s', (call) =>
      simulate(async (world) => {
        const { cache, errors } = await openAndUse(world);
        const held = (await openOn(world, { executor: noUpkeep })).cache;
        for (const key of Object.keys(live).slice(1)) await held.remove(key);
        disturb(world.disk.spawn(), path);
        const { cache: other } = await openOn(world);
        await put(other, 'small');
        await put(other, 'large', 'large', BLOB);
        await other.remove('own');
        await cache[call]();
        expect(errors).not.toEqual([]);
        await Promise.all([other.close(), cache.close(), held.close()]);

        const { cache: reopened } = await openOn(world);
        expect(await stampsOf(reopened, ['small', 'large', 'own'])).toEqual({ small: 'small', large: 'large' });
        expect(await reopened.verify()).toMatchObject({ damaged: [], unreadable: [] });
      }, original.fork()),
    );
  });

  const CALLS = {
    update: (cache, key) => cache.update(key, () => stampedValue('changed', 20)),
    touch: (cache, key) => cache.touch(key, { ttl: 60_000 }),
  };
  test.for(Object.keys(CALLS))('no index file costs a later %s of an entry in it', async (call) => {
    const indexFiles = async (world: World) => {
      await openOn(world);
      return [...pathsIn(world, '.table'), ...pathsIn(world, '.dead')];
    };
    const paths = await simulate(indexFiles, original.fork());
    expect(paths.length).toBeGreaterThan(1);
    for (const path of paths) {
      const story = async (world: World) => {
        const { cache } = await openOn(world);
        disturb(world.disk.spawn(), path);
        for (const key of ['a10', 'b2']) expect(await CALLS[call](cache, key)).toBe(true);
        const { cache: other } = await openOn(world);
        const expected = call === 'update' ? { a10: 'changed', b2: 'changed' } : { a10: 'a10', b2: 'b2' };
        expect(await stampsOf(other, ['a10', 'b2'])).toEqual(expected);
      };
      await attempt(path, () => simulate(story, original.fork()));
    }
  });

  test.for([0, 5000])('no file or folder costs a write made %d ms later, or brings back a value', async (delay) => {
    const targets = async (world: World) => {
      const instance = await openAndUse(world);
      const folders = ['journal', 'tables', 'values', 'leases'].map((name) => `${ROOT}/${name}`);
      return { instance, paths: [DIRECTORY, ROOT, ...folders, ...pathsIn(world, '')] };
    };
    const { paths } = await simulate(targets, original.fork());
    for (const ending of ['.journal', '.table', '.dead', '.segment', '.blob']) {
      expect(paths).toContainEqual(expect.stringContaining(ending));
    }
    const story = async (world: World, path: string) => {
      const { cache } = (await targets(world)).instance;
      disturb(world.disk.spawn(), path);
      await world.sleep(delay);
      const later = { first: 'first', large: 'large', theirs: 'theirs', last: 'last' };
      await put(cache, 'first', 'first', PACKED);
      await put(cache, 'large', 'large', BLOB);
      const { cache: other } = await openOn(world);
      await put(other, 'theirs');
      await other.remove('own');
      await put(cache, 'last');
      await world.sleep(1000);
      const expectRight = async (instance: typeof cache) => {
        expect(await stampsOf(instance, [...Object.keys(later), 'own'])).toEqual(later);
        const stamps = await stampsOf(instance, keys);
        expectNothingStale(stamps);
        if (how === 'replaced by a copy') expect(stamps).toEqual(live);
      };
      for (const instance of [cache, other]) await expectRight(instance);
      await Promise.all([cache.close(), other.close()]);

      const { cache: reopened } = await openOn(world);
      await expectRight(reopened);
      await reopened.flush();
      expect(await reopened.verify()).toEqual({ checked: reopened.count, damaged: [], unreadable: [], orphans: [] });
    };
    for (const path of paths.filter((_, i) => delay === 0 || isSampled(i, 3))) {
      await attempt(path, () => simulate((world) => story(world, path), original.fork()));
    }
  });
});
