import { UnsupportedError } from '../errors.js';
import { Data } from '../measure/data.js';
import { dropFromPageCache } from '../measure/files.js';
import { bytesFetched } from '../measure/process-usage.js';
import { shuffled } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import { type Context, storeOptions } from './context.js';
import { Driver } from './driver.js';
import type { Contents } from './fill.js';
import { warmUp } from './warm-up.js';

export interface ColdReadJob extends Contents {
  kind: 'cold-read';
}

export async function coldRead({ size, entries, limits }: ColdReadJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, size);
  // A quarter, once each: reading everything would turn read-ahead into a warm cache.
  const pace = { count: Math.ceil(entries / 4) };
  await warmUp(context, data, size, pace);
  await dropFromPageCache(storeOptions(context, limits).directory);

  const fetchedBefore = bytesFetched();
  const driver = await Driver.open(context, data, limits);
  const read = await driver.reads(size, pace, shuffled(entries, context.seed));
  if ((bytesFetched() ?? 0) - (fetchedBefore ?? 0) < (pace.count * size) / 2) {
    throw new UnsupportedError('the reads were not seen to reach a device, so the page cache may not have been cold');
  }
  return [driver.withDiskUsed(read)];
}
