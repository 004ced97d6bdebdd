import { existsSync, statSync } from 'node:fs';
import { UnsupportedError } from '../errors.js';
import { Data } from '../measure/data.js';
import { filesIn } from '../measure/files.js';
import { shuffled } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import { type Context, storeOptions } from './context.js';
import { Driver } from './driver.js';
import type { Contents } from './fill.js';

export interface CompactionJob extends Contents {
  kind: 'compaction';
}

const MOST_OVERWRITES_AN_ENTRY = 3;
const OVERWRITES_BETWEEN_LOOKS = 1000;

/** Overwrites the entries of a filled Larder cache until the largest file of its index has been written anew. */
export async function compaction({ size, entries, limits }: CompactionJob, context: Context): Promise<Sample[]> {
  const [largest] = filesIn(storeOptions(context, limits).directory)
    .filter((path) => path.endsWith('.table'))
    .sort((a, b) => statSync(b).size - statSync(a).size);
  const isReplaced = (): boolean => largest !== undefined && !existsSync(largest);
  const order = shuffled(entries, context.seed);
  const driver = await Driver.open(context, new Data(context.seed, size), limits);
  const pace = {
    count: MOST_OVERWRITES_AN_ENTRY * entries,
    isDone: (operations: number) => operations % OVERWRITES_BETWEEN_LOOKS === 0 && isReplaced(),
  };
  const sample = await driver.sets(size, pace, (index) => order[index % entries] as number);
  if (!isReplaced()) {
    throw new UnsupportedError('the index was not written anew during the overwrites. Give more --entries');
  }
  return [driver.withDiskUsed({ ...sample, phase: 'overwrite' })];
}
