import { expect, test } from 'vitest';
import type { Hook } from '../support/simulated-disk/index.js';
import { openOn, pathsIn, put, simulate, stampsOf } from './support/plain-cache.js';

test('a file of format 1 that is refused for a moment, as if Windows were deleting it, costs no entry', () =>
  simulate(async (world) => {
    const { cache: released } = await openOn(world, { isRelease: true });
    await put(released, 'kept');
    await released.close();

    // The open and the stat that follows it, once the files have been moved and are read for the first time.
    let refusals = 0;
    const hook: Hook = ({ path }) => {
      const isMigrated = pathsIn(world, '/0-000000000001.journal').length > 0;
      if (refusals === 2 || !isMigrated || !path.includes('/journal-1/')) return undefined;
      refusals++;
      return { kind: 'fail', code: 'EPERM' };
    };
    const { cache } = await openOn(world, { hook });
    expect([refusals, await stampsOf(cache, ['kept'])]).toEqual([2, { kept: 'kept' }]);
  }));
