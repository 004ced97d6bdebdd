import { Data } from '../measure/data.js';
import type { Sample } from '../measure/sample.js';
import type { Context, Limits } from './context.js';
import { Driver } from './driver.js';

/** A closed cache that holds the entries from 0 up to `entries`. */
export interface Contents {
  size: number;
  entries: number;
  limits: Limits;
}

export interface FillJob extends Contents {
  kind: 'fill';
}

const BATCH = 50_000;

/** Prepares a cache for other jobs, by the contender's fastest means. */
export async function fill({ size, entries, limits }: FillJob, context: Context): Promise<Sample[]> {
  const driver = await Driver.open(context, new Data(context.seed, size), limits);
  const { store, data } = driver;
  if (store.setMany) {
    for (let first = 0; first < entries; first += BATCH) {
      const batch = Array.from({ length: Math.min(BATCH, entries - first) }, (_, index) => first + index);
      await store.setMany(batch.map((entry) => [data.key(entry), data.value(entry, size)]));
    }
  } else {
    await driver.sets(size, { count: entries, concurrency: Math.min(64, Math.ceil(entries / 10)) });
  }
  await store.close?.();
  return [];
}
