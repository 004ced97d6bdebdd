import assert from 'node:assert/strict';
import { describe, test } from 'vitest';
import { FifoCacheError } from '../../packages/fifo-cache/src/index.js';
import { seed } from '../support/property-settings.js';
import { ERRNOS, faultAt, type Hook, type PowerLoss } from '../support/simulated-disk/index.js';
import { cached, type State, statesBetween } from './support/reference-queue.js';
import { LIMIT, type Scenario, scenarios } from './support/scenarios.js';
import { assertOneOf, chunks, type World } from './support/world.js';

const all = await scenarios();

/** Kills before the nth call that changes the disk, or one byte into it if it is a write. */
function killAtChange(n: number): Hook {
  let changes = 0;
  return (call) => (call.mutates && changes++ === n ? { kind: 'tear', bytes: 1 } : undefined);
}

/** The disks left by dying at each change in turn, and last the one left by finishing. */
async function* crashes(start: World, ready: Scenario['ready']) {
  for (let point = 0; ; point++) {
    const world = start.clone();
    const actor = world.spawn();
    const run = await ready(actor);
    actor.hook = killAtChange(point);
    const { died, error } = await actor.outcome(run());
    assert.ifError(error);
    actor.process.kill();
    yield { world, point, finished: !died };
    if (!died) return assert.ok(point > 3, 'the operation made too few changes to be the real one');
  }
}

function afterPowerLoss(world: World, outcome: PowerLoss) {
  const copy = world.clone();
  copy.disk.losePower(outcome);
  return copy;
}

/** The state is an allowed one, and the next write behaves as if nothing had happened, and tidies up. */
async function assertRecovers(world: World, allowed: State[], where: string) {
  const cache = await world.spawn().open(LIMIT);
  const state = await world.state(cache);
  assertOneOf(state, allowed, where);
  const text = world.text('n', 5);
  await cache.cache(Buffer.from(text), 'next.txt');
  assert.deepEqual(await world.state(cache), cached(state, 'next.txt', text, LIMIT), where);
  assert.deepEqual(world.leftovers(), [], where);
}

describe.each(all)('$title', ({ world: start, before, after, replaced, ready }) => {
  const between = statesBetween(before, after, replaced);

  test('survives a kill, and power loss, at every point', async () => {
    for await (const { world, point, finished } of crashes(start, ready)) {
      const allowed = finished ? [after] : between;
      for (const outcome of ['dropped', 'zeroed', seed + point, seed - point - 1] as const) {
        await assertRecovers(afterPowerLoss(world, outcome), allowed, `power loss (${outcome}) at change ${point}`);
      }
      await assertRecovers(world, allowed, `kill at change ${point}`);
    }
  });

  test('happens wholly or not at all, whichever call fails', async () => {
    for (let point = 0, reached = true; reached; point++) {
      // The cache treats a full disk, a passing refusal and any other error differently: one of each, in rotation.
      const others = ERRNOS.filter((code) => !['ENOSPC', 'EPERM', 'EBUSY'].includes(code));
      for (const code of ['ENOSPC', point % 2 ? 'EPERM' : 'EBUSY', others[point % others.length]] as const) {
        const world = start.clone();
        const actor = world.spawn();
        const run = await ready(actor);
        const callsBefore = actor.process.calls;
        actor.hook = faultAt(point, { kind: 'fail', code, bytes: 1 });
        const { error } = await actor.outcome(run());
        reached = actor.process.calls - callsBefore > point;
        if (error) {
          assert.ok(error instanceof FifoCacheError);
          assert.equal(error.code, code === 'ENOSPC' ? 'ERR_DISK_FULL' : 'ERR_DISK');
        }
        actor.process.kill();
        await assertRecovers(world, [error ? before : after], `${code} at call ${point}`);
      }
    }
  });
});

test.each(['a new process', 'a process that was already open'])(
  'recovery by %s survives power loss at every point, after a kill at every point',
  async (recoverer) => {
    const { world: start, before, after, replaced, ready } = all[2];
    const text = start.text('r', 3);
    const allowed = statesBetween(before, after, replaced).flatMap((state) =>
      statesBetween(state, cached(state, 'r.txt', text, LIMIT)),
    );
    for (let point = 0, died = true; died; point++) {
      const world = start.clone();
      const [victim, survivor] = [world.spawn(), world.spawn()];
      const open = recoverer === 'a new process' ? undefined : await survivor.open(LIMIT);
      const run = await ready(victim);
      victim.hook = killAtChange(point);
      died = 'died' in (await victim.outcome(run()));

      const outages: World[] = [];
      survivor.hook = ({ mutates, index }) => {
        if (mutates) outages.push(afterPowerLoss(world, open ? 'dropped' : seed + point * 100 + index));
        return undefined;
      };
      await (open ?? (await survivor.open(LIMIT))).cache(chunks(text), 'r.txt');
      for (const [index, outage] of outages.entries()) {
        assertOneOf(await outage.state(await outage.spawn().open(LIMIT)), allowed, `changes ${point} and ${index}`);
      }
    }
  },
);

test('a file that cannot be deleted after its eviction is deleted later', async () => {
  const world = all[0].world.clone();
  const actor = world.spawn();
  const cache = await actor.open(LIMIT);
  actor.hook = (call) => (call.name === 'unlink' ? { kind: 'fail', code: 'EBUSY' } : undefined);
  await cache.cache(chunks(world.text('d', 7)), 'd.txt');
  assert.deepEqual(await world.state(cache), all[0].after);
  assert.notDeepEqual(world.leftovers(), []);
  actor.hook = undefined;
  await cache.cache(chunks(world.text('e', 1)), 'e.txt');
  assert.deepEqual(world.leftovers(), []);
});

test('a file that cannot be evicted for now fails the write, keeps the others, and goes later', async () => {
  const { before, after } = all[0];
  const world = all[0].world.clone();
  const actor = world.spawn();
  const cache = await actor.open(LIMIT);
  const stuck = await cache.retrieve('b.txt');
  const write = () => cache.cache(chunks(world.text('d', 7)), 'd.txt');
  actor.hook = (call) => (call.name === 'rename' && call.path === stuck ? { kind: 'fail', code: 'EBUSY' } : undefined);
  await assert.rejects(write, { code: 'ERR_DISK' });
  assert.deepEqual(await world.state(cache), before);
  let refusals = 3;
  const refuse = actor.hook;
  actor.hook = (call) => (refuse(call) && refusals-- > 0 ? refuse(call) : undefined);
  await write();
  assert.deepEqual(await world.state(cache), after);
});
