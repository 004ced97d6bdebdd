import { describe, expect, test } from 'vitest';
import { isSampled, seed } from '../support/property-settings.js';
import { tally } from '../support/tally.js';
import type { Client } from './support/client.js';
import {
  add,
  BLOB,
  close,
  flush,
  KEYS,
  MANY_BLOCKS,
  type Operation,
  PACKED,
  read,
  remove,
  take,
  touch,
  trim,
  update,
  write,
} from './support/operations.js';
import { pathsIn, withCache } from './support/plain-cache.js';
import { DIRECTORY, DURABILITIES, POLICIES, Rig } from './support/rig.js';
import { attempt } from './support/scenarios.js';

const padding: Operation[] = Array(12).fill(remove('b3'));
const clearTag: Operation = { kind: 'clear', tag: 't' };
const readAll = KEYS.map((key) => read(key));

/** What the sleeper does before, and the call in which it falls asleep. Without the first, it is still opening. */
const SLEEPERS: Record<string, [Operation[] | undefined, Operation]> = {
  'the first open': [undefined, write('a1', PACKED)],
  'an open': [undefined, write('a1', PACKED)],
  'a small write': [[write('b2', PACKED)], write('a3', PACKED)],
  'a large write': [[], write('b2', BLOB, { via: 'edit' })],
  'a removal': [[], remove('a2')],
  'an add': [[], add('b2', BLOB)],
  'an update': [[], update('a1', PACKED)],
  'a take': [[], take('b1')],
  'a touch': [[], touch('a1', 60_000)],
  'a small read': [[], read('a2')],
  'a large read': [[write('b1', MANY_BLOCKS)], read('b1', 'get')],
  'a clear by tag': [[], clearTag],
  'an eviction': [[write('a1', PACKED, { ttl: 1000 })], trim],
  'a reclaim and a compaction': [[remove('a3'), ...padding], flush],
};

const MEANWHILE: Record<string, Operation[]> = {
  overwrites: [write('a1', PACKED), write('b1', BLOB), write('b2', BLOB)],
  'reclaims and compacts': [write('b2', PACKED), remove('b2'), remove('a1'), ...padding, flush],
  'compacts three times, and the first journal is made again': [
    ...padding,
    flush,
    write('a1', PACKED),
    ...padding,
    flush,
    remove('a2'),
    ...padding,
    flush,
  ],
};

/** As a third process would that slept just before it started the cache. Later journals have names drawn by chance. */
function reviveFirstJournal({ world }: Rig) {
  const late = world.disk.spawn();
  late.open(`${DIRECTORY}/larder-format-2/journal/0-000000000000.journal`, 'a');
  late.kill();
}

describe.for(Object.entries(SLEEPERS))(
  'a process sleeps at every step of %s while another',
  ([name, [before, call]]) => {
    test.for(Object.entries(MEANWHILE))('%s', async ([doing, operations]) => {
      const revives = doing.includes('made again');
      const start = new Rig(DURABILITIES[Math.abs(seed + name.length + operations.length) % 2], seed);
      start.policy = POLICIES[Math.abs(seed + name.length + operations.length) % 3];
      if (name !== 'the first open') {
        const values = [write('a1', PACKED, { tag: 't' }), write('a2', PACKED), write('a3', PACKED), write('b1', BLOB)];
        await start.run(start.spawn(), ...values, close);
        await start.killAll();
      }
      let steps = 0;
      for (let isOver = false; !isOver; steps++) {
        if (steps > 1 && !isSampled(steps, 3)) continue;
        await attempt(`asleep after ${steps} steps`, async () => {
          const rig = start.fork();
          const sleeper = rig.spawn({ holdsTasks: before !== undefined });
          if (before) await rig.run(sleeper, read('a3', 'has'), ...before);
          if (call === trim) rig.jump(1000);
          isOver = await rig.start(sleeper, call, steps);
          sleeper.actor.isPaused = true;
          await rig.world.run();
          const other = rig.spawn();
          await rig.run(other, ...operations);
          if (revives) reviveFirstJournal(rig);
          await rig.settle();
          await rig.run(other, ...readAll);
          await rig.run(sleeper, ...readAll);
          await rig.losePower('dropped');
          await rig.run(rig.spawn(), ...readAll);
          await rig.killAll();
        });
      }
      expect(steps).toBeGreaterThan(1);
      tally('sleep points', steps);
    });
  },
);

/** Starts the calls in one turn, and lets them all end. */
async function together(rig: Rig, client: Client, ...operations: Operation[]) {
  for (const operation of operations) await rig.start(client, operation, 0);
  await rig.settle();
}

test('a clear by tag that overtakes a tagged write leaves no older value behind', async () => {
  const rig = new Rig('process', seed);
  const client = rig.spawn();
  await rig.run(client, write('a1', PACKED));
  await together(rig, client, write('a1', BLOB, { tag: 't' }), clearTag);
  expect(await rig.world.finish(client.cache.has('a1'))).toBe(false);
  await rig.audit();
});

test('background work comes to rest after the directory is removed', async () => {
  const rig = new Rig('process', seed);
  const client = rig.spawn();
  await rig.run(client, write('a1', PACKED));
  await rig.settle();
  rig.removeDirectory();
  await together(rig, client, read('a1'), trim);
  expect(pathsIn(rig.world, '')).toEqual([]);
  await rig.audit();
});

test('a large write that has lost its file fails alone, and not the writes committed with it', async () => {
  const rig = new Rig('power', seed);
  const client = rig.spawn();
  await rig.run(client, write('a1', PACKED));
  const { cache } = client;
  const commitAfterTwoDays = async () => {
    const editor = (await cache.edit('a1')).get();
    await new Promise((resolve) => editor.write(Buffer.alloc(MANY_BLOCKS), resolve));
    rig.jump(48 * 3_600_000);
    await cache.flush();
    // The committer is kept busy until both have joined its queue.
    const busy = Array.from({ length: 10 }, () => cache.clear({ prefix: 'none' }));
    const committed = editor.commit();
    await busy[8];
    return Promise.all([committed, cache.set('a2', 'beside it')]);
  };
  expect(await rig.world.finish(commitAfterTwoDays())).toEqual([false, true]);
  expect(await rig.world.finish(Promise.all([cache.has('a1'), cache.has('a2')]))).toEqual([false, true]);
});

test('a removal that the journal refuses is not undone by the same process moving the value', async () => {
  const rig = new Rig('process', seed);
  const client = rig.spawn({ holdsTasks: true });
  await rig.run(client, ...KEYS.map((key) => write(key, PACKED)), ...KEYS.slice(1).map(remove));
  const { fs } = client.actor.files;
  const { sync } = fs;
  let removed: boolean | undefined;
  let hasCopied = false;
  client.hook = ({ name, path }) => {
    hasCopied ||= name === 'write' && path.endsWith('.segment');
    return undefined;
  };
  // The copy is made, and the reclaim waits for its sync. Afterwards the journal takes one append, and then none.
  fs.sync = async (fd) => {
    if (!hasCopied) return sync(fd);
    fs.sync = sync;
    let allowedAppends = 0;
    client.hook = ({ name }) =>
      name === 'append' && allowedAppends-- <= 0 ? { kind: 'fail', code: 'EIO' } : undefined;
    removed = await client.cache.remove('a1');
    allowedAppends = 1;
  };
  await rig.run(client, flush);
  await rig.killAll();
  expect([removed, await withCache(rig.world, async (cache) => (await cache.read('a1'))?.length)]).toEqual([
    true,
    undefined,
  ]);
});

test.for([
  ['remove', (cache) => cache.remove('a1'), false],
  ['clear', (cache) => cache.clear(), 0],
  ['clear by tag', (cache) => cache.clear({ tag: 't' }), 0],
] as const)('a write overtaken by a %s that the disk refuses does not pass for stored', async ([, overtake, none]) => {
  const rig = new Rig('process', seed);
  const client = rig.spawn();
  await rig.run(client, write('a1', PACKED));
  client.hook = () => ({ kind: 'fail', code: 'EIO' });
  const { cache } = client;
  const calls = () => Promise.all([cache.set('a1', Buffer.alloc(BLOB), { tags: ['t'] }), overtake(cache)]);
  expect(await rig.world.finish(calls())).toEqual([false, none]);
});
