// From format 1, as the release itself stores it. Kills and errors at every step are among the scenarios.
import { describe, expect, test } from 'vitest';
import { isSampled, scaled, seed } from '../support/property-settings.js';
import { tally } from '../support/tally.js';
import { BLOB, close, flush, KEYS, type Operation, PACKED, read, remove, write } from './support/operations.js';
import { noUpkeep, openOn, pathsIn, put, readOnlyDirectory, simulate, stampsOf } from './support/plain-cache.js';
import { contentsOf, OLD_ROOT, releasedWorld } from './support/released-cache.js';
import { Rig } from './support/rig.js';
import { attempt } from './support/scenarios.js';
import type { World } from './support/world.js';

const ANY = { keyFormat: 'any' } as const;
const { world: original, contents } = await releasedWorld();

async function expectMigrated(world: World, expected = contents) {
  const { cache, errors } = await openOn(world, { ...ANY, appVersion: 7 });
  expect(await contentsOf(cache)).toEqual(expected);
  await cache.flush();
  expect(await cache.verify()).toEqual({ checked: expected.length, damaged: [], unreadable: [], orphans: [] });
  expect(pathsIn(world, '').filter((path) => /-1\//.test(path))).toEqual([]);
  await cache.close();
  return errors;
}

test('order, expiry, labels and appVersion are kept, before the first table and after it', () =>
  simulate(async (world) => {
    const order = ['plain', '\ud800', 'labelled 😀', 'expiring', 'replaced', 'read later', 'empty'];
    expect(contents.map(({ key }) => key)).toEqual(order);
    const { cache, actor, errors } = await openOn(world, { ...ANY, executor: noUpkeep });
    expect([await contentsOf(cache), errors]).toEqual([contents, []]);
    actor.process.kill();
    for (let run = 0; run < 2; run++) expect(await expectMigrated(world)).toEqual([]);

    const { cache: reopened } = await openOn(world, ANY);
    expect(await reopened.clear({ tag: 'u' })).toBe(1);
    world.jump(1e9);
    await reopened.trim();
    expect(reopened.count).toBe(order.length - 2);
    expect((await openOn(world, { appVersion: 8 })).cache.count).toBe(0);
  }, original.fork()));

test('another appVersion empties the old cache and frees its space', () =>
  simulate(async (world) => {
    const { cache } = await openOn(world, { appVersion: 8 });
    await cache.close();
    expect([cache.count, ...pathsIn(world, '.blob'), ...pathsIn(world, '.segment')]).toEqual([0]);
  }, original.fork()));

test('no value is copied', async () => {
  const large = await releasedWorld({ largest: 1_000_000 });
  await simulate(async (world) => {
    let written = 0;
    const { cache } = await openOn(world, {
      hook({ length = 0 }) {
        written += length;
        return undefined;
      },
    });
    await cache.close();
    expect(written).toBeLessThan(20_000);
    await expectMigrated(world, large.contents);
  }, large.world);
});

test('however little room the disk has, the cache serves, and is migrated whole when there is more', async () => {
  for (let room = 0; room < 3000; room += 1 + Math.floor(room / 4)) {
    const story = async (world: World) => {
      world.disk.setCapacity(world.disk.usedBytes + room);
      const { cache, actor } = await openOn(world, ANY);
      expect(await contentsOf(cache)).toEqual(contents);
      await cache.close();
      actor.process.kill();
      world.disk.setCapacity(Infinity);
      const { cache: later } = await openOn(world, ANY);
      // Recency is dropped where there is no room to record it.
      const kept = await contentsOf(later);
      expect(new Set(kept)).toEqual(new Set(contents));
      await later.close();
      await expectMigrated(world, kept);
    };
    await attempt(`with ${room} bytes of room`, () => simulate(story, original.fork()));
  }
});

test('a read-only one is served as it is, leases included, and follows the migration by another', () =>
  simulate(async (world) => {
    const files = () => [...world.disk.files()].map(([path, bytes]) => `${path} ${bytes.toString('hex')}`);
    const before = files();
    const { cache } = await openOn(world, { ...ANY, appVersion: 7, hook: readOnlyDirectory });
    expect(await contentsOf(cache)).toEqual(contents);
    for (const { key, value } of contents) {
      const lease = await cache.lease(key);
      expect(
        world.disk
          .files()
          .get(lease?.path ?? '')
          ?.toString(),
      ).toBe(value);
      await lease?.release();
    }
    expect(await cache.set('new', 'value')).toBe(false);
    await cache.flush();
    expect(files()).toEqual(before);

    const { cache: writer } = await openOn(world, ANY);
    await writer.remove('plain');
    await put(writer, 'new');
    expect(await stampsOf(cache, ['plain', 'replaced', 'new'])).toEqual({ replaced: 'new', new: 'new' });
  }, original.fork()));

test("the user's own files in the old folder are not deleted", () =>
  simulate(async (world) => {
    const user = world.disk.spawn();
    const names = ['notes.txt', 'journal/1.journal', 'values/photo.blob', 'leases/flat.lease'];
    for (const name of names) user.close(user.open(`${OLD_ROOT}/${name}`, 'wx'));
    for (let run = 0; run < 2; run++) {
      const { cache } = await openOn(world, ANY);
      expect(await contentsOf(cache)).toEqual(contents);
      await cache[run === 0 ? 'close' : 'destroy']();
    }
    const lastPart = (path: string) => path.split('/').at(-1);
    expect(pathsIn(world, '').map(lastPart).sort()).toEqual(names.map(lastPart).sort());
  }, original.fork()));

test('the release leaves a migrated folder alone', () =>
  simulate(async (world) => {
    await expectMigrated(world);
    await expect(openOn(world, { isRelease: true })).rejects.toMatchObject({ code: 'ERR_NEWER_FORMAT' });
    await expectMigrated(world);
  }, original.fork()));

test('on Windows, a folder that the release has open is served, and migrated once it has closed', async () => {
  const released = await releasedWorld({ isWindows: true });
  await simulate(async (world) => {
    const { cache: old } = await openOn(world, { ...ANY, isRelease: true });
    const { cache } = await openOn(world, ANY);
    expect(await contentsOf(cache)).toEqual(released.contents);
    await Promise.all([old.close(), cache.close()]);
    await expectMigrated(world, released.contents);
  }, released.world);
});

async function releasedRig(schedule: number) {
  const rig = new Rig(schedule % 2 ? 'power' : 'process', schedule);
  const values = [write('a1', PACKED), write('a2', PACKED), write('a3', BLOB), write('b1', BLOB), write('b2', PACKED)];
  await rig.run(rig.spawn({ isRelease: true }), ...values, close);
  await rig.killAll();
  return rig;
}

const readAll = KEYS.map((key) => read(key));
const padding: Operation[] = Array(12).fill(remove('b3'));

test('several processes may start it at once, and any of them may be killed', async () => {
  for (let round = 0; round < scaled(12); round++) {
    await attempt(`round ${round}`, async () => {
      const rig = await releasedRig(seed + round);
      if (round % 4 === 3) rig.world.disk.pinFolders();
      const clients = [remove('a1'), write('a2', BLOB), remove('a3'), flush].map((operation) => ({
        client: rig.spawn(),
        operation,
      }));
      for (const { client, operation } of clients) await rig.start(client, operation, rig.world.random(30));
      if (round % 3 === 0) clients[round % 4].client.actor.process.kill();
      await rig.settle();
      for (const { client } of clients) await rig.run(client, ...readAll);
      await rig.audit();
    });
  }
});

describe('a process of the release that sleeps through it', () => {
  test.for<[string, Operation[], Operation]>([
    ['a small read', [], read('a1')],
    ['a large read', [], read('a3')],
    ['a small write', [write('b2', PACKED)], write('b2', PACKED)],
    ['a large write', [], write('b2', BLOB)],
    ['a removal', [], remove('b2')],
    ['a reclaim and a compaction', [remove('b2'), ...padding], flush],
  ])('at any step of %s serves nothing stale, and harms nothing', async ([, before, call]) => {
    const start = await releasedRig(seed);
    let steps = 0;
    for (let isOver = false; !isOver; steps++) {
      if (steps > 1 && !isSampled(steps, 6)) continue;
      await attempt(`asleep after ${steps} steps`, async () => {
        const rig = start.fork();
        const old = rig.spawn({ isRelease: true, holdsTasks: true });
        await rig.run(old, read('a2'), ...before);
        isOver = await rig.start(old, call, steps);
        old.actor.isPaused = true;
        await rig.world.run();
        old.noteMigration();
        const current = rig.spawn({ holdsTasks: steps % 2 === 0 });
        await rig.run(current, remove('a1'), remove('a3'), write('b3', BLOB));
        await rig.settle();
        await rig.run(old, ...readAll, write('a1', PACKED), write('a3', BLOB), flush, ...readAll, close);
        await rig.run(current, ...readAll);
        await rig.audit();
      });
    }
    tally('sleep points', steps);
  });
});

test('a process of the release that works on at any step of it loses no write that it was promised', async () => {
  const start = await releasedRig(seed);
  let steps = 0;
  for (let isOver = false; !isOver; steps++) {
    if (!isSampled(steps, 5)) continue;
    await attempt(`after ${steps} steps`, async () => {
      const rig = start.fork();
      const old = rig.spawn({ isRelease: true });
      await rig.run(old, write('a2', PACKED));
      // When its journal takes no removal, it spoils that value instead.
      rig.mayHoldDamage = true;
      old.noteMigration();
      const current = rig.spawn();
      isOver = await rig.start(current, remove('a1'), steps);
      current.actor.isPaused = true;
      await rig.world.run();
      await rig.run(old, write('a2', PACKED), write('b3', BLOB), remove('b2'), ...padding.slice(0, 12 * (steps % 2)));
      await rig.run(old, flush, ...readAll);
      await rig.settle();
      await rig.run(old, ...readAll, close);
      await rig.run(current, ...readAll);
      await rig.audit();
    });
  }
  tally('sleep points', steps);
});
