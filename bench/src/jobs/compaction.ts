import { Data } from '../measure/data.js';
import { shuffled } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import { type Context, roomFor } from './context.js';
import { Driver } from './driver.js';

export interface CompactionJob {
  kind: 'compaction';
  size: number;
  entries: number;
}

export async function compaction({ size, entries }: CompactionJob, context: Context): Promise<Sample[]> {
  const driver = await Driver.open(context, new Data(context.seed, size), roomFor(entries, size));
  const order = shuffled(entries, context.seed);
  await driver.sets(size, { count: entries, concurrency: 64 });
  const sample = await driver.sets(
    size,
    { count: Math.ceil(1.5 * entries) },
    (index) => order[index % entries] as number,
  );
  return [driver.withDiskUsed({ ...sample, phase: 'overwrite' })];
}
