import type { Data } from '../measure/data.js';
import { shuffled } from '../measure/random.js';
import { KiB, MiB } from '../units.js';
import { type Context, roomFor } from './context.js';
import { Driver, type Pace } from './driver.js';

// V8 takes some thousands of calls to compile a path, and until then a short phase would measure the compiler.
const MOST_CALLS = 10_000;
const MOST_BYTES = 16 * MiB;
const LONGEST = 350;

const LARGE_VALUE = 64 * KiB;
/** V8 lets about 64 MiB of dead buffers gather before it frees them. */
const BYTES_TO_GROW_HEAP = 96 * MiB;

/** The untimed phase that goes before one of `pace`. Processes that share cores take longer to compile. */
export function warmUpPace(pace: Pace, size: number, processes = 1): Pace {
  const count = Math.min(pace.count, MOST_CALLS, Math.ceil(MOST_BYTES / size));
  return { ...pace, count, duration: LONGEST * processes };
}

/** Gets the contender's code compiled on a cache that is not the measured one, and closes it so that it does no more work. */
export async function warmUp(context: Context, data: Data, size: number, pace: Pace): Promise<void> {
  const brief = warmUpPace(pace, size);
  const driver = await Driver.open(context, data, roomFor(brief.count, size), 'warm-up');
  const { operations } = await driver.sets(size, brief);
  await driver.reads(size, brief, shuffled(operations, data.seed));
  await driver.store.close?.();
}

/**
 * Reads large values, untimed, until their memory is being used again. Until then every page of a value is a page
 * fault, and in a phase of a fixed time a slow contender would never get past that stretch while a fast one would.
 */
export async function growHeap(driver: Driver, size: number, pace: Pace, order: ArrayLike<number>): Promise<void> {
  if (size < LARGE_VALUE) return;
  await driver.reads(size, { count: Math.ceil(BYTES_TO_GROW_HEAP / size), concurrency: pace.concurrency }, order);
}
