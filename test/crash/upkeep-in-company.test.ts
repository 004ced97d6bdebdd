import { describe, expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/src/platform/platform.js';
import { isThorough, seed } from '../support/property-settings.js';
import { type Hook, SimulatedDisk } from '../support/simulated-disk/index.js';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { BLOB, KEYS, PACKED } from './support/operations.js';
import { noUpkeep, openOn, pathsIn, put, simulate, stampsOf } from './support/plain-cache.js';
import { World } from './support/world.js';

const MiB = 2 ** 20;
const REAL = { tuning: nodePlatform.tuning, maxSize: 16 * MiB };
const ALL = Array.from({ length: 256 }, (_, i) => `k${i}`);
const KEPT = ALL.filter((_, i) => i % 4 > 0);

/** Instances on a full cache, of which every segment has then lost a quarter: work for a flush, and not before. */
async function crowdOnWaste(world: World, count: number) {
  const { cache, actor } = await openOn(world, { ...REAL, executor: noUpkeep });
  for (const key of ALL) await put(cache, key, key, 64 * 1024);
  const crowd = [];
  while (crowd.length < count) crowd.push(await openOn(world, REAL));
  for (const key of ALL.filter((key) => !KEPT.includes(key))) await cache.remove(key);
  actor.process.kill();
  return crowd;
}

async function expectReclaimed(world: World) {
  expect(world.disk.usedBytes).toBeLessThan(15.5 * MiB);
  const { cache } = await openOn(world, REAL);
  expect(Object.values(await stampsOf(cache, ALL))).toEqual(KEPT);
}

/** Resolves once the process has been stopped at its next write to such a file. */
function pauseAtWrite({ actor }: Awaited<ReturnType<typeof openOn>>, ending: string) {
  return new Promise<void>((resolve) => {
    actor.process.hook = ({ name, path }) => {
      if (name !== 'write' || !path.endsWith(ending)) return undefined;
      actor.isPaused = true;
      actor.process.hook = undefined;
      resolve();
    };
  });
}

test.for([
  [24, 'close'],
  [24, 'flush'],
  [isThorough ? 300 : 48, 'close'],
] as const)('%d instances that %s together stay under three times maxSize', ([count, call]) =>
  simulate(async (world) => {
    const crowd = await crowdOnWaste(world, count);
    let peak = 0;
    for (const { actor } of crowd) {
      actor.process.hook = ({ name }) => {
        if (name === 'write' || name === 'unlink') peak = Math.max(peak, world.disk.usedBytes);
        return undefined;
      };
    }
    await Promise.all(crowd.map(({ cache }) => cache[call]()));
    expect(peak).toBeGreaterThan(REAL.maxSize);
    expect(peak).toBeLessThan(3 * REAL.maxSize);
    expect(crowd.flatMap(({ errors }) => errors)).toEqual([]);
    await world.sleep(2000);
    await expectReclaimed(world);
  }),
);

test('a writer that once left a compaction to another still waits when the tail grows long', () =>
  simulate(async (world) => {
    const tuning = { ...tinyTuning, segmentSlack: MiB, minSegmentSize: MiB };
    const compactor = await openOn(world, { tuning, executor: noUpkeep });
    await put(compactor.cache, 'first');
    for (let i = 0; i < tuning.restingTail; i++) await compactor.cache.remove('padding');
    const paused = pauseAtWrite(compactor, '.table');
    const closing = compactor.cache.close();
    await paused;

    const { cache } = await openOn(world, { tuning });
    const putsByJournal: Record<string, number> = {};
    for (const key of ALL.slice(0, 100)) {
      await Promise.all([put(cache, key), put(cache, 'first')]);
      const journals = pathsIn(world, '.journal').join();
      putsByJournal[journals] = (putsByJournal[journals] ?? 0) + 2;
    }
    expect(Math.max(...Object.values(putsByJournal))).toBeLessThan(2 * tuning.maxTail);
    compactor.actor.isPaused = false;
    await closing;
  }));

test.for([
  ['is paused', () => {}],
  ['is killed', (_, { actor }) => actor.process.kill()],
  ['is paused, and the clock is set back a day', (world) => world.jump(-86_400_000)],
] as const)('when the one that is copying %s, the others finish within seconds', ([, befall]) =>
  simulate(async (world) => {
    const [first, ...others] = await crowdOnWaste(world, 6);
    const paused = pauseAtWrite(first, '.segment');
    const closing = first.cache.close();
    await paused;
    befall(world, first);
    const closed = Promise.all(others.map(({ cache }) => cache.close())).then(() => 'closed');
    expect(await Promise.race([closed, world.sleep(5000)])).toBe('closed');
    first.actor.isPaused = false;
    await Promise.race([closing, first.actor.process.death]);
    await (await openOn(world, REAL)).cache.close();
    await expectReclaimed(world);
  }),
);

async function churn(cache: DiskLruCache, rounds: number) {
  for (let round = 0; round < rounds; round++) {
    for (const [i, key] of KEYS.entries()) await put(cache, key, key, i === 0 ? BLOB : PACKED);
  }
}

/** Several times what six small entries need under the tiny tuning, and a small part of what churn writes. */
function expectBounded(world: World) {
  expect(pathsIn(world, '').length).toBeLessThan(25);
  expect(world.disk.usedBytes).toBeLessThan(20_000);
}

describe.for(['.journal', '.table', '.segment', '.blob'])('one old %s that cannot be deleted', (ending) => {
  test.for(['EPERM', 'EIO'] as const)('with %s stops no other deletion, and goes when it can', (code) =>
    simulate(async (world) => {
      let stubborn: string | undefined;
      const hook: Hook = ({ name, path }) => {
        if (name === 'unlink' && path.endsWith(ending)) stubborn ??= path;
        return name === 'unlink' && path === stubborn ? { kind: 'fail', code } : undefined;
      };
      for (let run = 0; run < 3; run++) {
        const { cache } = await openOn(world, { hook });
        await churn(cache, 20);
        await world.sleep(1000);
        expectBounded(world);
        await cache.remove('a2');
        await cache.close();
      }
      expect(pathsIn(world, ending)).toContain(stubborn);

      const { cache } = await openOn(world);
      await cache.flush();
      expect(pathsIn(world, ending)).not.toContain(stubborn);
      expect(Object.keys(await stampsOf(cache, KEYS))).toEqual(KEYS.filter((key) => key !== 'a2'));
    }),
  );
});

describe.for(['POSIX', 'Windows'])('on %s', (system) => {
  const newWorld = () => new World(seed, new SimulatedDisk({ isWindows: system === 'Windows' }));

  test('a paused instance holds no more than the files it had open, and troubles nobody', () =>
    simulate(async (world) => {
      const sleeper = await openOn(world);
      await churn(sleeper.cache, 5);
      await stampsOf(sleeper.cache, KEYS);
      await world.sleep(0);
      sleeper.actor.isPaused = true;
      for (let run = 0; run < 3; run++) {
        const { cache, errors } = await openOn(world);
        await churn(cache, 20);
        await put(cache, 'a2', 'newer');
        await cache.close();
        expect(errors).toEqual([]);
        expectBounded(world);
      }
      expect(world.disk.deletedOpenFiles).not.toEqual([]);
      sleeper.actor.isPaused = false;
      expect([await stampsOf(sleeper.cache, ['a2']), sleeper.errors]).toEqual([{ a2: 'newer' }, []]);
    }, newWorld()));

  test('a write that must be synced succeeds, though a paused instance holds the journal before it', () =>
    simulate(async (world) => {
      const [sleeper, writer] = [await openOn(world), await openOn(world, { durability: 'power', executor: noUpkeep })];
      await put(writer.cache, 'a1');
      await world.sleep(0);
      sleeper.actor.isPaused = true;
      const compactor = await openOn(world, { executor: noUpkeep });
      for (let i = 0; i < 20; i++) await compactor.cache.remove('padding');
      const closing = compactor.cache.close();
      await pauseAtWrite(compactor, '.table');
      // The writer follows the seal, and goes on only once the old journal has been deleted.
      await writer.cache.has('a1');
      const writing = put(writer.cache, 'a2');
      await pauseAtWrite(writer, '.segment');
      compactor.actor.isPaused = false;
      await closing;
      writer.actor.isPaused = false;
      await writing;
      expect([await stampsOf(writer.cache, ['a2']), writer.errors]).toEqual([{ a2: 'a2' }, []]);
    }, newWorld()));

  test('a segment that is deleted while another instance has it open is missing, not unreadable', () =>
    simulate(async (world) => {
      const holder = await openOn(world);
      for (const key of KEYS) await put(holder.cache, key, key, 20);
      const { cache, errors } = await openOn(world);
      await world.sleep(0);
      holder.actor.isPaused = true;
      for (const path of pathsIn(world, '.segment')) world.disk.spawn().unlink(path);
      expect(world.disk.deletedOpenFiles).not.toEqual([]);

      expect([await stampsOf(cache, KEYS), cache.count]).toEqual([{}, 0]);
      expect(new Set(errors)).toEqual(new Set(['ERR_DAMAGED']));
      expect(world.elapsed).toBeLessThan(1000);
    }, newWorld()));

  test.for(['was just used', 'was never used'])('an idle instance that %s lets go of deleted files', (use) =>
    simulate(async (world) => {
      const { cache } = await openOn(world);
      await churn(cache, 5);
      const idle = await openOn(world);
      // Its first upkeep would follow the other to the new files.
      await world.sleep(0);
      if (use === 'was just used') await stampsOf(idle.cache, KEYS).then(() => put(idle.cache, 'a2'));
      await churn(cache, 5);
      await cache.close();
      expect(world.disk.deletedOpenFiles).not.toEqual([]);
      await world.sleep(2000);
      expect(world.disk.deletedOpenFiles).toEqual([]);
      expect([Object.keys(await stampsOf(idle.cache, KEYS)), idle.errors]).toEqual([KEYS, []]);
    }, newWorld()),
  );
});
