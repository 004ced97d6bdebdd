import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import type { FifoCache } from '../../packages/fifo-cache/src/index.js';
import { propertySettings, scaled } from '../support/property-settings.js';
import { ERRNOS, type Fault, faultAt } from '../support/simulated-disk/index.js';
import { cached, type State, statesBetween, totalOf, trimmed, without } from './support/reference-queue.js';
import { type Actor, assertOneOf, chunks, FOLDER, STATE, World } from './support/world.js';

const name = fc.constantFrom('a.txt', 'A.txt', '../b.txt', 'c d.txt', 'é.txt');
const limit = fc.integer({ min: 8, max: 20 });
const kind = <K extends string>(value: K) => fc.constant(value);

const caching = fc.record({
  kind: kind('cache'),
  name,
  size: fc.nat(10),
  source: fc.constantFrom('sound', 'sound', 'sound', 'declared', 'misdeclared', 'failing'),
});
const operation = fc.oneof(
  { weight: 10, arbitrary: caching },
  fc.record({ kind: kind('retrieve'), name }),
  fc.record({ kind: kind('remove'), name }),
  fc.record({ kind: kind('deleteFromOutside'), name }),
  fc.record({ kind: kind('clear') }),
  fc.record({ kind: kind('setSize'), limit }),
  fc.record({ kind: kind('reopen'), limit }),
  fc.record({ kind: kind('setSubdirectory') }),
);
const fault = fc.oneof<fc.Arbitrary<Fault>[]>(
  fc.record({ kind: kind('kill') }),
  fc.record({ kind: fc.constantFrom('tear', 'shorten'), bytes: fc.nat(3) }),
  fc.record({ kind: kind('fail'), code: fc.constantFrom(...ERRNOS), bytes: fc.nat(3) }),
);
const step = fc.record({
  instance: fc.nat(2),
  operation,
  clock: fc.nat(2 ** 31 - 1),
  mishap: fc.option(fc.record({ call: fc.nat(55), fault }), { freq: 2 }),
  powerLoss: fc.oneof({ weight: 4, arbitrary: fc.constant(null) }, fc.nat()),
});

type Operation = typeof operation extends fc.Arbitrary<infer T> ? T : never;

interface Instance {
  actor: Actor;
  cache: FifoCache;
  limit: number;
}

/** An operation, with what the reference queue says it does. */
interface Plan {
  run(): Promise<unknown>;
  after?: State;
  value?: unknown;
  refusals?: string[];
}

async function* failing(text: string) {
  yield text;
  throw new Error('connection reset');
}

function plan(world: World, instance: Instance, state: State, operation: Operation, letter: string): Plan {
  const { cache, actor } = instance;
  const held = 'name' in operation && state.some((file) => file.name === operation.name);
  switch (operation.kind) {
    case 'cache': {
      const { name, size, source } = operation;
      const text = world.text(letter, size);
      const declared = { declared: size, misdeclared: size + 1 }[source as string];
      const run = () => cache.cache(source === 'failing' ? failing(text) : chunks(text), name, declared).then(Boolean);
      if ((declared ?? size) > instance.limit) return { run, refusals: ['ERR_FILE_TOO_LARGE'] };
      if (source === 'misdeclared') return { run, refusals: ['ERR_SIZE_MISMATCH'] };
      if (source === 'failing') return { run, refusals: ['ERR_SOURCE_FAILED'] };
      return { run, value: true, after: cached(state, name, text, instance.limit) };
    }
    case 'retrieve':
      return { run: () => cache.retrieve(operation.name).then(Boolean), value: held };
    case 'remove':
      return { run: () => cache.remove(operation.name), value: held, after: without(state, operation.name) };
    case 'deleteFromOutside': {
      const run = async () => {
        actor.hook = undefined;
        const path = await cache.retrieve(operation.name);
        if (path) world.disk.spawn().unlink(path);
        syncFolders(world);
      };
      return { run, after: without(state, operation.name) };
    }
    case 'clear':
      return { run: () => cache.clear(), value: state.length, after: [] };
    case 'setSize':
      instance.limit = operation.limit;
      return { run: () => cache.setSize(operation.limit), after: trimmed(state, operation.limit) };
    case 'reopen': {
      const run = async () => {
        const reopened = await actor.open(operation.limit);
        await cache.close();
        Object.assign(instance, { cache: reopened, limit: operation.limit });
      };
      return { run, after: trimmed(state, operation.limit) };
    }
    case 'setSubdirectory':
      return state.length > 0
        ? { run: () => cache.setSubdirectory('other'), refusals: ['ERR_SUBDIRECTORY_IN_USE'] }
        : { run: () => cache.setSubdirectory('managed') };
  }
}

/** What the operating system does by itself after a while. */
function syncFolders(world: World) {
  const process = world.disk.spawn();
  for (const path of [FOLDER, `${STATE}/tickets`]) process.fsync(process.open(path, 'r'));
  process.kill();
}

test('one to three instances match a reference queue, with a fault at any call', {
  timeout: scaled(60_000),
}, async () => {
  const steps = fc.array(step, { maxLength: 30, size: 'max' });
  const property = fc.asyncProperty(fc.array(limit, { minLength: 1, maxLength: 3 }), steps, async (limits, steps) => {
    const world = new World();
    const instances: Instance[] = [];
    let state: State = [];
    let observer = await world.spawn().open(Infinity);

    for (const [index, { operation, mishap, powerLoss, clock, ...step }] of steps.entries()) {
      world.disk.now = () => clock;
      const slot = step.instance % limits.length;
      if (instances[slot]?.actor.process.dead !== false) {
        const actor = world.spawn();
        instances[slot] = { actor, cache: await actor.open(limits[slot]), limit: limits[slot] };
        state = trimmed(state, limits[slot]);
      }
      const instance = instances[slot];
      const {
        run,
        after = state,
        value,
        refusals = [],
      } = plan(world, instance, state, operation, String.fromCharCode(65 + index));

      world.ceiling = Math.max(totalOf(state), instance.limit);
      const callsBefore = instance.actor.process.calls;
      instance.actor.hook = mishap ? faultAt(mishap.call, mishap.fault) : undefined;
      const outcome = await instance.actor.outcome(run());
      instance.actor.hook = undefined;
      const failed = mishap?.fault.kind === 'fail' && instance.actor.process.calls - callsBefore > mishap.call;

      if (outcome.error) {
        const expected = failed ? [...refusals, 'ERR_DISK', 'ERR_DISK_FULL'] : refusals;
        assert.ok(expected.includes(outcome.error.code), outcome.error);
      } else if (!outcome.died) {
        assert.deepEqual(refusals, []);
        assert.equal(outcome.value, failed && operation.kind === 'retrieve' ? false : value);
      }

      if (powerLoss !== null) {
        world.disk.losePower(powerLoss);
        observer = await world.spawn().open(Infinity);
      } else if (outcome.died || failed) {
        // Power loss long after a first fault has a test of its own, which tries every pair of points.
        syncFolders(world);
      }
      const interrupted = outcome.died || (failed && powerLoss !== null);
      const replaced = operation.kind === 'cache' ? operation.name : undefined;
      const allowed = interrupted ? statesBetween(state, after, replaced) : [outcome.error ? state : after];
      state = await world.state(observer);
      assertOneOf(state, allowed, `step ${index}`);
    }
  });
  await fc.assert(property, propertySettings(50));
});
