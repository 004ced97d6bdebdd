import { Data } from '../measure/data.js';
import { measure } from '../measure/phase.js';
import { retainedMemory } from '../measure/process-usage.js';
import { shuffled } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import type { Context } from './context.js';
import { Driver, type Pace } from './driver.js';
import type { Contents } from './fill.js';
import { warmUpPace } from './warm-up.js';

export interface ReopenJob extends Contents {
  kind: 'reopen';
  pace: Pace;
}

/** Opens a filled cache in a new process, then reads and overwrites at random in it. */
export async function reopen({ size, entries, limits, pace }: ReopenJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, size);
  const order = shuffled(entries, context.seed);
  let driver!: Driver;

  const memoryBefore = retainedMemory();
  const open = await measure({
    name: 'open',
    count: 1,
    // Up to the first answer, so that opening lazily gains nothing.
    async operation() {
      driver = await Driver.open(context, data, limits);
      data.check(0, size, await driver.store.get(data.key(0)));
    },
  });
  const opened = driver.withDiskUsed({
    ...open,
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
