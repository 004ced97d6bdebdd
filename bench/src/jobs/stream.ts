import type { Store } from '../contenders/store.js';
import { Data } from '../measure/data.js';
import type { Sample } from '../measure/sample.js';
import { type Context, roomFor } from './context.js';
import { assertStored, Driver } from './driver.js';

export interface StreamJob {
  kind: 'stream';
  size: number;
  /** How many streams there are. They all run at once. */
  streams: number;
  freshChunks?: boolean;
}

export async function stream({ size, streams, freshChunks }: StreamJob, context: Context): Promise<Sample[]> {
  const data = new Data(context.seed, 0);
  const driver = await Driver.open(context, data, roomFor(streams, size));
  const store = driver.store as Required<Store>;
  const pace = { count: streams, concurrency: streams };
  const set = await driver.run({
    name: 'set',
    ...pace,
    storesEach: size,
    operation: (index) => store.setStream(data.key(index), data.stream(index, size, freshChunks)),
    check: (_, result) => assertStored(result),
  });
  return [
    driver.withDiskUsed(set),
    await driver.run({
      name: 'read',
      ...pace,
      operation: async (index) => data.checkStream(index, size, await store.getStream(data.key(index))),
    }),
  ];
}
