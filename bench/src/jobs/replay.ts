import { Data } from '../measure/data.js';
import type { Sample } from '../measure/sample.js';
import type { Trace } from '../trace/trace.js';
import type { Context, Limits } from './context.js';
import { Driver } from './driver.js';

export interface ReplayJob {
  kind: 'replay';
  trace: Trace;
  limits: Limits;
}

export async function replay({ trace, limits }: ReplayJob, context: Context): Promise<Sample[]> {
  const driver = await Driver.open(context, new Data(context.seed, trace.largestSize), limits);
  const request = (index: number) => ({ entry: trace.keys[index] as number, size: trace.sizes[index] as number });
  // With the limit enforced before the next request, the hits depend on the policy alone and not on timing.
  return [driver.withDiskUsed(await driver.requests(trace.keys.length, request, { trimEachMiss: true }))];
}
