// A place in a table that always gives EIO, as a bad sector does, or one wrong byte on btrfs and ZFS.
import { expect, test } from 'vitest';
import type { Hook } from '../support/simulated-disk/index.js';
import { hoardingTuning, layeredWorld } from './support/layered-cache.js';
import { noUpkeep, openOn, pathsIn, put, simulate, stampsOf } from './support/plain-cache.js';
import { attempt } from './support/scenarios.js';
import type { World } from './support/world.js';

const EIO = { kind: 'fail', code: 'EIO' } as const;
const { world: original, live, keys } = await layeredWorld();

function unreadable(table: string, start: number, end: number): Hook {
  return ({ name, path, range }) =>
    name === 'read' && path === table && range.start < end && range.end > start ? EIO : undefined;
}

test.for([1, Infinity])(
  '%d unreadable bytes of a table cost at most its entries, and the table is replaced',
  async (span) => {
    let mostKept = 0;
    for (const table of pathsIn(original, '.table')) {
      for (let start = 0; start < original.disk.files().get(table).length; start += 500) {
        const story = async (world: World) => {
          const hook = unreadable(table, start, start + span);
          const { cache } = await openOn(world, { hook });
          await put(cache, 'a10', 'later');
          await cache.remove('b2');
          const stamps = await stampsOf(cache, keys);
          expect({ ...live, a10: 'later', b2: 'removed' }).toMatchObject(stamps);
          expect(stamps).toMatchObject({ a10: 'later', b1: 'new', c1: 'c1' });
          await cache.close();

          const { cache: reopened, errors } = await openOn(world, { hook });
          expect(await stampsOf(reopened, keys)).toEqual(stamps);
          await reopened.trim();
          expect([reopened.count, errors]).toEqual([Object.keys(stamps).length, []]);
          mostKept = Math.max(mostKept, reopened.count);
        };
        await attempt(`${table} at ${start}`, () => simulate(story, original.fork()));
      }
    }
    // The directory's second copy stands in for the first.
    expect(mostKept).toBe(Object.keys(live).length - 1);
  },
);

test.for(['once', 'along with all later ones'])('a read of a table that fails %s costs no entry', (how) =>
  simulate(async (world) => {
    let failures = 0;
    // With no tail left, the next open reads no table.
    await (await openOn(world, { tuning: { ...hoardingTuning, restingTail: 0 } })).cache.close();
    const { cache, actor } = await openOn(world, { executor: noUpkeep });
    actor.process.hook = ({ name, path }) => {
      const hasBegun = failures > 0;
      if (name !== 'read' || (hasBegun ? how === 'once' : !path.endsWith('.table'))) return undefined;
      failures++;
      return EIO;
    };
    await stampsOf(cache, keys);
    actor.process.hook = undefined;
    expect(failures).toBeGreaterThan(0);
    expect(await stampsOf(cache, keys)).toEqual(live);
  }, original.fork()),
);
