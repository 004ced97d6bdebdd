import { Data } from '../measure/data.js';
import { shuffled, skewedRandom } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import { type Context, roomFor } from './context.js';
import { Driver } from './driver.js';
import { warmUp } from './warm-up.js';

export interface ChurnJob {
  kind: 'churn';
  size: number;
  /** How many values the cache holds. */
  entries: number;
}

const KEYS_PER_ENTRY = 8;

export async function churn({ size, entries }: ChurnJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, size);
  await warmUp(context, data, size, { count: entries });
  const driver = await Driver.open(context, data, { ...roomFor(entries, size), maxSize: entries * size });
  const draw = skewedRandom(KEYS_PER_ENTRY * entries, context.seed);

  const empty = driver.withDiskUsed(await driver.sets(size, { count: entries }));
  // Untimed: a cache that has only just filled has no dead space to reclaim yet.
  await driver.rewrites(size, { count: entries }, draw);
  const full = driver.withDiskUsed(await driver.rewrites(size, { count: 2 * entries }, draw));
  const mixed = driver.withDiskUsed(await driver.requests(size, 3 * entries, draw));

  const held: number[] = [];
  for (const entry of shuffled(KEYS_PER_ENTRY * entries, context.seed)) {
    if (await driver.store.get(data.key(entry))) held.push(entry);
  }
  const read = await driver.reads(size, { count: 2 * entries }, held);
  return [
    { ...empty, phase: 'set while empty' },
    { ...full, phase: 'set when full' },
    mixed,
    { ...read, phase: 'read when full' },
  ];
}
