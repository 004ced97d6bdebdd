import { expect, test } from 'vitest';
import { seed } from '../support/property-settings.js';
import { record } from '../support/simulated-disk/index.js';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { noUpkeep, openOn, pathsIn, simulate, withCache } from './support/plain-cache.js';
import { World } from './support/world.js';

test('a trim does not undo a touch that was made in time, while the trimming process was paused', async () => {
  const original = new World(seed);
  await withCache(original, (cache) => cache.set('session', 'value', { ttl: 100 }));
  const { cache, actor } = await simulate(openOn, original);

  // The touch is rehearsed on a copy of the disk, and lands between the trim's look and its record.
  const copy = original.fork();
  const toucher = copy.spawn(tinyTuning);
  const landTouch = record(toucher.process);
  const options = { actor: toucher, executor: noUpkeep };
  expect(await withCache(copy, (other) => other.touch('session', { ttl: 1e6 }), options)).toBe(true);
  actor.process.hook = ({ name }) => {
    if (name !== 'append') return undefined;
    actor.process.hook = undefined;
    landTouch(original.disk.spawn());
  };
  original.jump(200);
  await original.finish(cache.trim());
  expect(actor.process.hook).toBeUndefined();
  expect([String(await original.finish(cache.read('session'))), cache.stats().expirations]).toEqual(['value', 0]);
});

test('an entry may expire at any moment of a trim, and that is no fault', async () => {
  const original = new World(seed);
  await withCache(original, async (cache) => {
    await cache.set('removed', 'value', { ttl: 100 });
    await cache.set('expiring', 'value', { ttl: 200 });
    for (let i = 0; i < tinyTuning.restingTail; i++) await cache.remove('padding');
    await cache.close();
  });
  expect(pathsIn(original, '.table')).toHaveLength(1);
  for (let looks = 0; looks < 20; looks++) {
    await simulate(async (world) => {
      const { cache, actor, errors } = await openOn(world);
      await cache.remove('removed');
      let left = looks;
      actor.platform.clock.now = () => world.now + (left-- > 0 ? 199 : 200);
      await cache.trim();
      left = 0;
      await cache.trim();
      expect([cache.count, ...errors], `after ${looks} looks at the clock`).toEqual([0]);
    }, original.fork());
  }
});
