// A real process can lose the processor between any two system calls, even within synchronous code, where the other
// simulated tests cannot stop it. Here the other process's work is rehearsed on a copy of the disk, and then replayed.
import { describe, expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { isSampled, seed } from '../support/property-settings.js';
import { record } from '../support/simulated-disk/index.js';
import { tally } from '../support/tally.js';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import {
  add,
  BLOB,
  close,
  flush,
  KEYS,
  type Operation,
  PACKED,
  read,
  remove,
  take,
  update,
  write,
} from './support/operations.js';
import { put, withCache } from './support/plain-cache.js';
import { Rig } from './support/rig.js';
import { attempt, describeCall } from './support/scenarios.js';
import type { World } from './support/world.js';

const padding: Operation[] = Array(14).fill(remove('b3'));
const readAll = KEYS.map((key) => read(key));

interface Subject {
  /** The folder starts in format 1. */
  isReleased?: boolean;
  /** Without it, opening is a part of what is interrupted. */
  before?: Operation[];
  /** What another process does after that, so that the call has to catch up. */
  missed?: Operation[];
  call: Operation;
}

const SUBJECTS: Record<string, Subject> = {
  'an open': { call: read('a1') },
  'a migration': { isReleased: true, call: read('a1') },
  'a read that follows a compaction': { before: [], missed: [...padding, flush], call: read('a2') },
  'a small write': { before: [write('b2', PACKED)], call: write('a3', PACKED) },
  'an add': { before: [], call: add('b2', PACKED) },
  'an update': { before: [], call: update('a1', PACKED) },
  'a take': { before: [], call: take('a1') },
  'a reclaim and a compaction': { before: [remove('a3'), ...padding], call: flush },
};

const MEANWHILE: Record<string, number> = { writes: 0, 'writes, reclaims and compacts': 1, 'compacts three times': 3 };

/** Gives the disk's changes, and the time they took. */
async function rehearse(copy: World, compactions: number) {
  // Its ids must differ from those that the interrupted process draws next.
  for (let i = 0; i < 1000; i++) copy.tick();
  const actor = copy.spawn(tinyTuning);
  const replay = record(actor.process);
  const work = async (cache: DiskLruCache) => {
    for (const key of ['a1', 'b2']) await put(cache, key, 'theirs', PACKED);
    await cache.remove('b1');
    for (let round = 0; round < compactions; round++) {
      for (const _ of padding) await cache.remove('b3');
      await cache.flush();
    }
  };
  await withCache(copy, work, { actor });
  return { replay, duration: copy.elapsed };
}

function enterTheirChanges({ history, world }: Rig) {
  const span = { start: world.tick(), end: world.tick(), isCertain: true };
  const version = () => ({ id: 'theirs', length: PACKED, written: span });
  for (const key of ['a1', 'b2']) history.add({ key, version: version(), ...span });
  history.add({ key: 'b1', ...span });
}

/** Plays the subject's call, and runs `interrupt` just before its system call with this number, if it has so many. */
async function play(start: Rig, { before, missed, call }: Subject, index: number, interrupt: (rig: Rig) => void) {
  const rig = start.fork();
  const client = rig.spawn({ holdsTasks: before !== undefined });
  if (before) await rig.run(client, read('a3'), ...before);
  if (missed) await rig.run(rig.spawn(), ...missed, close);
  let remaining = index;
  let place: string | undefined;
  client.hook = (made) => {
    if (made.name === 'close' || remaining-- !== 0) return undefined;
    place = describeCall(made);
    interrupt(rig);
  };
  await rig.run(client, call);
  client.hook = undefined;
  return { rig, client, place };
}

describe.for(Object.entries(SUBJECTS))('before every system call of %s, another process', ([, subject]) => {
  test.for(Object.entries(MEANWHILE))('%s', async ([, compactions]) => {
    const start = new Rig('process', seed);
    const values = [write('a1', PACKED), write('a2', PACKED), write('a3', PACKED), write('b1', BLOB)];
    await start.run(start.spawn({ isRelease: subject.isReleased }), ...values, ...padding, close);
    await start.killAll();
    let index = 0;
    for (; ; index++) {
      if (index > 3 && !isSampled(index, 10)) continue;
      let copy: World | undefined;
      const { place } = await play(start, subject, index, ({ world }) => {
        copy = world.fork();
        copy.isRunning = () => true;
      });
      if (!copy) break;
      const rehearsing = rehearse(copy, compactions);
      await attempt(`before call ${index}, ${place}`, async () => {
        const { replay, duration } = await rehearsing;
        const { rig, client } = await play(start, subject, index, (rig) => {
          const other = rig.world.disk.spawn();
          replay(other);
          other.kill();
          rig.jump(duration);
          enterTheirChanges(rig);
        });
        await rig.run(client, ...readAll);
        await rig.settle();
        expect(client.errors).toEqual([]);
        await rig.run(rig.spawn({ holdsTasks: true }), ...readAll);
        await rig.killAll();
      });
    }
    expect(index).toBeGreaterThan(1);
    tally('preemption points', index);
  });
});
