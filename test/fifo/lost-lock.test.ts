// In the simulation the lock excludes nobody, so all that holds here holds without it.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import type { FifoCache } from '../../packages/fifo-cache/src/index.js';
import { propertySettings, scaled } from '../support/property-settings.js';
import { cached, without } from './support/reference-queue.js';
import { LIMIT, type Scenario, scenarios } from './support/scenarios.js';
import { type Actor, assertOneOf, chunks, World } from './support/world.js';

const all = await scenarios();

/** Holds a process before its nth call from now. */
function pauseAt(actor: Actor, n: number) {
  let resume = () => {};
  const resumed = new Promise<void>((resolve) => {
    resume = resolve;
  });
  let calls = 0;
  const paused = new Promise<'paused'>((resolve) => {
    actor.pause = () => {
      if (calls++ < n) return undefined;
      resolve('paused');
      return resumed;
    };
  });
  return { paused, resume };
}

/** Pauses a scenario at each of its calls in turn, with another instance open beside it. */
async function* pauses(scenario: Pick<Scenario, 'world' | 'ready'>) {
  for (let point = 0; ; point++) {
    const world = scenario.world.clone();
    const [sleeper, otherActor] = [world.spawn(), world.spawn()];
    const run = await scenario.ready(sleeper);
    const other = await otherActor.open(LIMIT);
    const { paused, resume } = pauseAt(sleeper, point);
    const work = run();
    if ((await Promise.race([paused, work])) !== 'paused') return assert.ok(point > 8);
    const wake = () => {
      resume();
      return work;
    };
    yield { world, other, otherActor, wake, where: `paused at call ${point}` };
  }
}

describe.each(all.slice(0, 6))('$title, paused at every call', (scenario) => {
  test('keeps the limit though another writer takes all the room', async () => {
    for await (const { world, other, wake, where } of pauses(scenario)) {
      const filled = [
        { name: 'x.txt', text: world.text('x', 9) },
        { name: 'y.txt', text: world.text('y', 3) },
      ];
      for (const { name, text } of filled) await other.cache(chunks(text), name);
      assert.deepEqual(await world.state(other), filled, where);
      await wake();
      // The sleeper's call took effect either before the other writer's or after them.
      const written = scenario.after.find(({ name }) => name === scenario.replaced);
      const late = written ? [cached(filled, written.name, written.text, LIMIT)] : [without(filled, 'x.txt'), []];
      assertOneOf(await world.state(other), [filled, ...late], where);
    }
  });

  test('still takes effect though its turn is taken away', async () => {
    for await (const { world, other, wake, where } of pauses(scenario)) {
      assert.equal(await other.remove('absent.txt'), false);
      await wake();
      assert.deepEqual(await world.state(other), scenario.after, where);
    }
  });
});

test('a holder that lost its turn remembers no size that it read while another was publishing', async () => {
  let sleeper!: FifoCache;
  const ready = async (actor: Actor) => {
    sleeper = await actor.open(LIMIT);
    return () => sleeper.remove('absent.txt');
  };
  const { world: start, after } = all[1];
  for await (const { world, other, otherActor, wake, where } of pauses({ world: start, ready })) {
    // The other writer stops with its ticket in place and the old file still there.
    const ticketed = new Promise<ReturnType<typeof pauseAt>>((resolve) => {
      otherActor.hook = ({ name, path }) => {
        if (name === 'fsync' && path.endsWith('/tickets') && !otherActor.pause) resolve(pauseAt(otherActor, 0));
        return undefined;
      };
    });
    const writing = other.cache(chunks(world.text('B', 2)), 'b.txt');
    const { resume } = await ticketed;
    await wake();
    resume();
    await writing;
    const text = world.text('z', 2);
    await sleeper.cache(chunks(text), 'z.txt');
    assert.deepEqual(await world.state(other), cached(after, 'z.txt', text, LIMIT), where);
  }
});

test('a writer that is paused half-way through its file keeps it through the sweeps of others', async () => {
  const world = new World();
  const text = world.text('s', 6);
  const cache = await world.spawn().open(LIMIT);
  async function* slow() {
    yield text.slice(0, 3);
    await (await world.spawn().open(LIMIT)).clear();
    yield text.slice(3);
  }
  await cache.cache(slow(), 's.txt');
  assert.deepEqual(await world.state(cache), [{ name: 's.txt', text }]);
});

const write = fc.record({ name: fc.constantFrom('a.txt', 'b.txt', 'c.txt', 'd.txt'), size: fc.nat(LIMIT) });
const writer = fc.record({
  writes: fc.array(write, { minLength: 1, maxLength: 4 }),
  stalls: fc.array(fc.constantFrom(0, 0, 0, 3, 20, 300), { minLength: 7, maxLength: 23 }),
});

test('three writers in any interleaving keep the limit and publish whole files', {
  timeout: scaled(60_000),
}, async () => {
  const property = fc.asyncProperty(fc.tuple(writer, writer, writer), async (writers) => {
    const world = new World();
    world.ceiling = LIMIT;
    const working = writers.map(async ({ writes, stalls }, index) => {
      const actor = world.spawn();
      const cache = await actor.open(LIMIT);
      let calls = 0;
      actor.pause = async () => {
        for (let ticks = stalls[calls++ % stalls.length]; ticks > 0; ticks--) await undefined;
      };
      for (const { name, size } of writes) {
        // With no lock at all, a writer can lose every one of its attempts.
        const { error } = await actor.outcome(cache.cache(chunks(world.text('pqr'[index], size)), name));
        if (error) assert.equal(error.code, 'ERR_DISK');
      }
      actor.pause = undefined;
      return cache;
    });
    // Each instance's memory of the queue must still be right.
    for (const cache of await Promise.all(working)) {
      const [state, text] = [await world.state(cache), world.text('z', 3)];
      await cache.cache(chunks(text), 'z.txt');
      assert.deepEqual(await world.state(cache), cached(state, 'z.txt', text, LIMIT));
    }
  });
  await fc.assert(property, propertySettings(30));
});
