import type { Data } from '../measure/data.js';
import { shuffled } from '../measure/random.js';
import { MiB } from '../units.js';
import { type Context, roomFor } from './context.js';
import { Driver, type Pace } from './driver.js';

// V8 takes some thousands of calls to compile a path, and until then a short phase would measure the compiler.
const MOST_CALLS = 10_000;
const MOST_BYTES = 16 * MiB;
const LONGEST = 350;

/** The untimed phase that goes before one of `pace`. Processes that share cores take longer to compile. */
export function warmUpPace(pace: Pace, size: number, processes = 1): Pace {
  const count = Math.min(pace.count, MOST_CALLS, Math.ceil(MOST_BYTES / size));
  return { ...pace, count, duration: LONGEST * processes };
}

/** Gets the contender's code compiled on a cache that is not the measured one. */
export async function warmUp(context: Context, data: Data, size: number, pace: Pace): Promise<void> {
  const brief = warmUpPace(pace, size);
  const driver = await Driver.open(context, data, roomFor(brief.count, size), 'warm-up');
  const { operations } = await driver.sets(size, brief);
  await driver.reads(size, brief, shuffled(operations, data.seed));
}
