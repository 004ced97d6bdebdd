import { Data } from '../measure/data.js';
import { shuffled } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import { sum } from '../measure/statistics.js';
import { type Context, roomFor } from './context.js';
import { Driver, type Pace } from './driver.js';
import { growHeap, warmUpPace } from './warm-up.js';

export interface SetReadJob {
  kind: 'set-read';
  size: number;
  /** For each process. */
  sets: Pace;
  reads: Pace;
}

/** Sets new keys in an empty cache, then reads at random what this process and the trial's others have set. */
export async function setRead(job: SetReadJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, job.size);
  const brief = warmUpPace(job.sets, job.size, context.processes);
  // Its cache is closed afterwards, or the upkeep of that one would fall into the timed round.
  await round({ ...job, sets: brief, reads: brief }, context, data, 'warm-up');
  return round(job, context, data);
}

async function round(
  { size, sets, reads }: SetReadJob,
  context: Context,
  data: Data,
  subfolder?: string,
): Promise<Sample[]> {
  const { rank, processes } = context;
  // The first process makes the cache and the others join it: not every contender can be created by several at once.
  if (rank > 0) await context.meet();
  const driver = await Driver.open(context, data, roomFor(sets.count * processes, size), subfolder);
  if (rank === 0) await context.meet();

  await context.meet();
  const set = await driver.sets(size, sets, (index) => index * processes + rank);
  const counts = await context.meet(set.operations);
  const written = counts.flatMap((count, writer) =>
    Array.from({ length: count }, (_, index) => index * processes + writer),
  );
  const order = shuffled(sum(counts), context.seed + rank).map((place) => written[place] as number);
  const measuredSet = rank === 0 ? driver.withDiskUsed(set) : set;

  if (subfolder === undefined) await growHeap(driver, size, reads, order.toReversed());
  await context.meet();
  const read = await driver.reads(size, reads, order);
  await context.meet();
  if (subfolder !== undefined) await driver.store.close?.();
  return [measuredSet, read];
}
