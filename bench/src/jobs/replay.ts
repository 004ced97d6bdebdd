import { Data } from '../measure/data.js';
import type { Sample } from '../measure/sample.js';
import type { Trace } from '../trace/trace.js';
import type { Context, Limits } from './context.js';
import { assertStored, Driver, REQUESTS } from './driver.js';

export interface ReplayJob {
  kind: 'replay';
  trace: Trace;
  limits: Limits;
  /** Cut the trace into this many parts, each replayed by a new process that then closes the cache. */
  runs?: number;
  /** The requests of one such part. */
  part?: { start: number; end: number };
}

export function partsOf(job: ReplayJob): ReplayJob[] {
  const { runs, trace } = job;
  if (runs === undefined) return [job];
  const startOf = (run: number): number => Math.floor((run * trace.keys.length) / runs);
  return Array.from({ length: runs }, (_, run) => ({ ...job, part: { start: startOf(run), end: startOf(run + 1) } }));
}

/** Several processes take the requests in turn. Left to run freely they would drift apart, and reorder the trace. */
export async function replay({ trace, limits, part }: ReplayJob, context: Context): Promise<Sample[]> {
  const { rank, processes } = context;
  const { start, end } = part ?? { start: 0, end: trace.keys.length };
  const data = new Data(context.seed, trace.largestSize);
  const driver = await Driver.open(context, data, limits);
  const { store } = driver;
  const isSizeOf = sizeCheck(trace);
  let hits = 0;
  let bytesStored = 0;

  async function request(entry: number, size: number): Promise<void> {
    const actual = await store.get(data.key(entry));
    if (actual) {
      hits++;
      const isKnownSize = actual.length === size || isSizeOf(entry, actual.length);
      return data.check(entry, isKnownSize ? actual.length : size, actual);
    }
    assertStored(await store.set(data.key(entry), data.value(entry, size)));
    bytesStored += size;
    // With the limit enforced before the next request, the hits depend on the policy alone and not on timing.
    await store.trim?.();
  }

  await context.meet();
  const sample = await driver.run({
    name: REQUESTS,
    count: Math.ceil((end - start - rank) / processes),
    async operation(turn) {
      const index = start + turn * processes + rank;
      if (processes > 1 && index > start) await context.awaitTurn();
      await request(trace.keys[index] as number, trace.sizes[index] as number);
      if (processes > 1 && index < end - 1) context.passTurn();
    },
  });
  await context.meet();
  if (part) await store.close?.();
  return [driver.withDiskUsed({ ...sample, hits, bytesStored })];
}

/** A hit may have the size of any request for its key, which another process may have made. */
function sizeCheck({ keys, sizes }: Trace): (entry: number, size: number) => boolean {
  let sizesByKey: Set<number>[] | undefined;
  return (entry, size) => {
    if (!sizesByKey) {
      sizesByKey = [];
      for (const [index, key] of keys.entries()) {
        sizesByKey[key] = (sizesByKey[key] ?? new Set()).add(sizes[index] as number);
      }
    }
    return sizesByKey[entry]?.has(size) === true;
  };
}
