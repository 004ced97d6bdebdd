import { Data } from '../measure/data.js';
import { retainedMemory } from '../measure/process-usage.js';
import { shuffled } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import type { Context } from './context.js';
import type { Pace } from './driver.js';
import type { Contents } from './fill.js';
import { timeOpening } from './opening.js';
import { warmUpPace } from './warm-up.js';

export interface ReopenJob extends Contents {
  kind: 'reopen';
  pace: Pace;
}

/** Opens a filled cache in a new process, then reads and overwrites at random in it. */
export async function reopen(job: ReopenJob, context: Context): Promise<Sample[]> {
  const { size, entries, pace } = job;
  const data = new Data(context.seed, size);
  const order = shuffled(entries, context.seed);

  const memoryBefore = retainedMemory();
  const { driver, sample } = await timeOpening(job, context, data);
  const opened = driver.withDiskUsed({
    ...sample,
    memoryPerEntry: Math.max(0, retainedMemory() - memoryBefore) / entries,
  });

  const warmUp = warmUpPace(pace, size);
  await driver.reads(size, warmUp, order.toReversed());
  const read = await driver.reads(size, pace, order);

  let sets = 0;
  const nextEntry = (): number => order[sets++ % entries] as number;
  await driver.rewrites(size, warmUp, nextEntry);
  return [opened, read, await driver.rewrites(size, pace, nextEntry)];
}
