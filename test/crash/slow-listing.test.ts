import { expect, test } from 'vitest';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { openOn, put, simulate } from './support/plain-cache.js';

test('an idle instance closes its tables once a slow listing of its keys is given up', () =>
  simulate(async (world) => {
    const { cache: first } = await openOn(world);
    for (let i = 0; i < tinyTuning.restingTail; i++) await put(first, `key${i}`);
    await first.close();
    const { cache, actor } = await openOn(world);
    for await (const _ of cache.keys()) {
      await world.sleep(5000);
      expect(actor.process.openHandles).toBeGreaterThan(0);
      break;
    }
    await world.sleep(2000);
    expect(actor.process.openHandles).toBe(0);
  }));
