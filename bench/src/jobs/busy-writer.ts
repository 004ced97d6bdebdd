import { setTimeout } from 'node:timers/promises';
import { Data } from '../measure/data.js';
import { scramble } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import type { Context } from './context.js';
import { Driver } from './driver.js';
import type { Contents } from './fill.js';
import { timeOpening } from './opening.js';

export interface BusyWriterJob extends Contents {
  kind: 'busy-writer';
  /** Milliseconds that the writer has been at work when the other process opens the cache. */
  headStart: number;
  killed: boolean;
}

const WRITES_AT_ONCE = 32;

/** The first process opens a cache that the second is overwriting as fast as it can, or was until it was killed. */
export async function busyWriter(job: BusyWriterJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, job.size);
  if (context.rank > 0) return keepWriting(job, context, data);
  await context.meet();
  if (job.killed) await context.killHelpers();
  return [(await timeOpening(job, context, data)).sample];
}

async function keepWriting({ size, entries, limits, headStart }: BusyWriterJob, context: Context, data: Data) {
  const driver = await Driver.open(context, data, limits);
  const endless = { count: Infinity, concurrency: WRITES_AT_ONCE };
  const writing = driver.sets(size, endless, (index) => scramble(index) % entries);
  await Promise.all([writing, setTimeout(headStart).then(() => context.meet())]);
  return [];
}
