import { UnsupportedError } from '../errors.js';
import { Data } from '../measure/data.js';
import { filesIn } from '../measure/files.js';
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
  const checkpoints = (): string[] => filesIn(driver.directory).filter((path) => path.endsWith('.checkpoint'));
  const earlier = checkpoints();
  const sample = await driver.sets(
    size,
    { count: Math.ceil(1.5 * entries) },
    (index) => order[index % entries] as number,
  );
  if (checkpoints().every((path) => earlier.includes(path))) {
    throw new UnsupportedError('the journal was not compacted during the overwrites. Give more --entries');
  }
  return [driver.withDiskUsed({ ...sample, phase: 'overwrite' })];
}
