import type { Store } from '../contenders/store.js';
import { Data } from '../measure/data.js';
import { measure } from '../measure/phase.js';
import { retainedMemory } from '../measure/process-usage.js';
import { seededRandom } from '../measure/random.js';
import { concatenate, type Sample } from '../measure/sample.js';
import { type Context, storeOptions } from './context.js';
import { assertStored } from './driver.js';
import type { Contents } from './fill.js';

export interface LongRunningJob extends Contents {
  kind: 'long-running';
}

export const LONG_RUN = 'open, read and overwrite';
const SHARE_OF_WRITES = 0.2;
/** Memory rises and falls with the cache's upkeep, so it is taken this many times and the highest counts. */
const STRETCHES = 10;

/** Opens a filled cache and makes as many calls as it has entries, on keys drawn evenly. */
export async function longRunning({ size, entries, limits }: LongRunningJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, size);
  const random = seededRandom(context.seed);
  const values = Uint32Array.from({ length: entries }, (_, entry) => entry);
  let nextValue = entries;
  let store: Store | undefined;

  async function operation(): Promise<void> {
    store ??= await context.adapter.open(storeOptions(context, limits));
    const entry = Math.floor(random() * entries);
    const key = data.key(entry);
    if (random() >= SHARE_OF_WRITES) return data.check(values[entry] as number, size, await store.get(key));
    values[entry] = nextValue;
    assertStored(await store.set(key, data.value(nextValue++, size)));
  }

  const memoryBefore = retainedMemory();
  let mostMemory = memoryBefore;
  const stretches: Sample[] = [];
  while (stretches.length < STRETCHES) {
    stretches.push(await measure({ name: LONG_RUN, count: Math.ceil(entries / STRETCHES), operation }));
    mostMemory = Math.max(mostMemory, retainedMemory());
  }
  const bytesStored = (nextValue - entries) * size;
  return [{ ...concatenate(stretches), bytesStored, memoryPerEntry: (mostMemory - memoryBefore) / entries }];
}
