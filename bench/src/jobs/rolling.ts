import { Data } from '../measure/data.js';
import { shuffled } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import { entriesAdded, noteEntriesAdded } from './bookmark.js';
import type { Context } from './context.js';
import { Driver, type Pace } from './driver.js';
import type { Contents } from './fill.js';
import { warmUpPace } from './warm-up.js';

export interface RollingJob extends Contents {
  kind: 'rolling';
  pace: Pace;
}

/**
 * Reads in a full first-in, first-out cache, then adds entries that each evict the oldest.
 * It goes on where the previous trial stopped, since filling or copying such a cache takes far longer than measuring it.
 */
export async function rolling({ size, entries, limits, pace }: RollingJob, context: Context): Promise<Sample[]> {
  let oldest = entriesAdded(context);
  const driver = await Driver.open(context, new Data(context.seed, size), limits);
  const warmUp = warmUpPace(pace, size);

  // Not the oldest tenth: the fill's writes overlap, so which of those are left is not known.
  const order = shuffled(Math.ceil(0.9 * entries), context.seed).map((age) => oldest + entries - 1 - age);
  await driver.reads(size, warmUp, order.toReversed());
  const read = await driver.reads(size, pace, order);

  const nextEntry = (): number => entries + oldest++;
  await driver.sets(size, warmUp, nextEntry);
  const set = await driver.sets(size, pace, nextEntry);
  noteEntriesAdded(context, oldest);
  return [read, driver.withDiskUsed(set)];
}
