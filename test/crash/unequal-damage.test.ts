import { expect, test } from 'vitest';
import { stampedValue } from '../support/stamped-value.mjs';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { openOn, pathsIn, put, rewrite, simulate, stampsOf } from './support/plain-cache.js';

test('an add in place of a damaged row holds for a process that read the row while it was whole', () =>
  simulate(async (world) => {
    const { cache: first } = await openOn(world);
    await put(first, 'key', 'old');
    for (let i = 0; i < tinyTuning.restingTail; i++) await first.remove('padding');
    await first.close();
    const [{ cache: early }, { cache: late }] = [await openOn(world), await openOn(world)];
    expect(await early.has('key')).toBe(true);
    await world.sleep(0);

    rewrite(world, pathsIn(world, '.table')[0], (bytes) => bytes.fill(bytes[20] ^ 1, 20, 21));
    expect(await late.add('key', stampedValue('new', 60))).toBe(true);
    await world.sleep(0);
    expect(await stampsOf(early, ['key'])).toEqual({ key: 'new' });
  }));
