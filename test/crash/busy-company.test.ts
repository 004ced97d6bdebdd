import { extname } from 'node:path';
import { expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/src/platform/platform.js';
import { keysOf } from '../disk-cache/support.js';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { noUpkeep, openOn, pathsIn, put, simulate } from './support/plain-cache.js';
import type { World } from './support/world.js';

const { tuning } = nodePlatform;
const TURN = 20;
/** Some 100 KB of journal in each of the slow process's turns. */
const BURST = { every: 10, keys: 5, metadata: 'm'.repeat(10_000) };

/**
 * Runs `story` in a process whose event loop has other work in every turn, beside one that never stops writing.
 * `turnsOf` gives how many turns a call took, and fails as soon as they pass `limit`.
 */
function besideWriter(story: (cache: DiskLruCache, turnsOf: typeof count, written: () => number) => Promise<void>) {
  let world: World;
  async function count(limit: number, call: Promise<unknown>) {
    const start = world.elapsed;
    let isDone = false;
    const done = call.then(() => {
      isDone = true;
    });
    while (!isDone && world.elapsed - start <= limit * TURN) await Promise.race([done, world.sleep(TURN)]);
    expect(isDone, `done within ${limit} turns`).toBe(true);
  }
  return simulate(async (given) => {
    world = given;
    const { cache: writer } = await openOn(world, { tuning });
    await put(writer, 'quiet');
    let [bursts, isBusy] = [0, true];
    const writing = (async () => {
      for (; isBusy; await world.sleep(BURST.every)) {
        const keys = Array.from({ length: BURST.keys }, (_, i) => `busy${i}`);
        await Promise.all(keys.map((key) => writer.set(key, `${bursts + 1}`, { metadata: BURST.metadata })));
        bursts++;
      }
    })();
    const actor = world.spawn(tuning);
    const pool = actor.pool.bind(actor);
    actor.pool = (calls) => world.sleep(TURN).then(() => pool(calls));
    try {
      await world.sleep(5 * TURN);
      const opening = openOn(world, { actor });
      await count(100, opening);
      await world.sleep(10 * TURN);
      await story((await opening).cache, count, () => bursts);
    } finally {
      isBusy = false;
    }
    await writing;
  });
}

const CALLS: Record<string, [turns: number, call: (cache: DiskLruCache) => Promise<unknown>, result: unknown]> = {
  read: [20, async (cache) => (await cache.read('quiet'))?.length, 60],
  has: [20, (cache) => cache.has('quiet'), true],
  keys: [20, (cache) => keysOf(cache, { prefix: 'q' }), ['quiet']],
  set: [40, (cache) => cache.set('mine', 'value'), true],
  'a large set': [40, (cache) => cache.set('large', Buffer.alloc(200_000)), true],
  add: [40, (cache) => cache.add('added', 'value'), true],
  update: [40, (cache) => cache.update('mine', (old) => `${old}!`), true],
  touch: [40, (cache) => cache.touch('mine', { ttl: 1e9 }), true],
  take: [40, async (cache) => String(await cache.take('mine')), 'value!'],
  remove: [40, (cache) => cache.remove('added'), true],
  clear: [40, (cache) => cache.clear({ prefix: 'large' }), 1],
  trim: [200, (cache) => cache.trim(), undefined],
  flush: [300, (cache) => cache.flush(), undefined],
  close: [300, (cache) => cache.close(), undefined],
};

test('every call of a busy process ends, though another never stops writing', () =>
  besideWriter(async (cache, turnsOf) => {
    for (const [name, [turns, call, result]] of Object.entries(CALLS)) {
      const calling = call(cache);
      await expect(turnsOf(turns, calling), name).resolves.toBeUndefined();
      expect(await calling, name).toEqual(result);
    }
  }));

test('a busy reader keeps up, and sees all that was written before each read', () =>
  besideWriter(async (cache, turnsOf, written) => {
    while (written() < 200) {
      const [before, reading] = [written(), cache.read('busy0')];
      await turnsOf(20, reading);
      expect(Number(await reading)).toBeGreaterThanOrEqual(before);
    }
  }));

test('overwrites that a killed writer left are applied without reading the tables', () =>
  simulate(async (world) => {
    const tuning = { ...tinyTuning, maxTail: 1000, journalSlack: 2 ** 20, segmentSlack: 2 ** 20 };
    const keys = Array.from({ length: 40 }, (_, i) => `k${i}`);
    const { cache: first } = await openOn(world, { tuning });
    for (const key of keys) await first.set(key, 'old value', { metadata: key });
    await first.close();

    const { cache: writer, actor } = await openOn(world, { tuning });
    for (const key of keys.slice(0, 20)) await writer.set(key, 'new');
    await Promise.all(keys.slice(20).map((key) => writer.set(key, 'new')));
    actor.process.kill();

    const read = new Set<string>();
    const hook = ({ name, path }) => void (name === 'read' && read.add(extname(path)));
    const { cache } = await openOn(world, { tuning, hook, executor: noUpkeep });
    expect([cache.count, cache.size]).toEqual([40, 120]);
    expect(pathsIn(world, '.table')).not.toEqual([]);
    expect([...read]).toEqual(['.journal']);
  }));
