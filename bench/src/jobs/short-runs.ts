import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Data } from '../measure/data.js';
import { Durations } from '../measure/durations.js';
import { diskUsed } from '../measure/files.js';
import { profilingFlags } from '../measure/profile.js';
import { seededRandom } from '../measure/random.js';
import type { Sample } from '../measure/sample.js';
import { sum } from '../measure/statistics.js';
import { entriesAdded, noteEntriesAdded } from './bookmark.js';
import { type Context, roomFor, storeOptions } from './context.js';
import type { Contents } from './fill.js';
import type { ShortRun, ShortRunResult, Timings } from './short-run-program.js';

export interface ShortRunsJob extends Contents {
  kind: 'short-runs';
  runs: number;
  /** The cache is at its size limit, so that every set evicts. */
  full?: boolean;
  /** The program ends without closing the cache. */
  unclosed?: boolean;
}

export const SHORT_RUN = 'short run';
const READS = 20;
const SETS = 2;
const PROGRAM = join(__dirname, 'short-run-program.js');

type Measured = Timings & { duration: number };

/** Starts one new process after another on a filled cache, and times each from its start to its exit. */
export async function shortRuns(job: ShortRunsJob, context: Context): Promise<Sample[]> {
  const { size, entries, runs, full, unclosed } = job;
  const data = new Data(context.seed, size);
  let written = entries + entriesAdded(context);
  const random = seededRandom(context.seed + written);
  const room = roomFor(written + SETS * (runs + 1), size);
  const options = storeOptions(context, full ? { ...room, maxSize: entries * size } : room);
  const valuesFile = join(context.folder, 'values');

  function nextRun(): ShortRun {
    // In a full cache only the newest third is sure to be there still, whatever has been read since.
    const readable = full ? Math.ceil(entries / 3) : written;
    const reads = Array.from({ length: READS }, () => written - 1 - Math.floor(random() * readable));
    const sets = Array.from({ length: SETS }, () => written++);
    writeFileSync(valuesFile, Buffer.concat([...reads, ...sets].map((entry) => data.value(entry, size))));
    const keysOf = (numbers: number[]): string[] => numbers.map((entry) => data.key(entry));
    const { contender } = context;
    return { contender, options, reads: keysOf(reads), sets: keysOf(sets), valuesFile, size, close: !unclosed };
  }

  const measured: Measured[] = [];
  while (measured.length < runs) measured.push(await runProgram(nextRun()));
  if (context.profile) await runProgram(nextRun(), profilingFlags(`${context.profile}-program`));
  noteEntriesAdded(context, written - entries);
  // Listing the files of the other caches would take longer than the runs did.
  return [{ ...sampleOf(measured), diskUsed: full ? diskUsed(options.directory) : undefined }];
}

async function runProgram(run: ShortRun, flags: string[] = []): Promise<Measured> {
  const start = performance.now();
  // It shares this process's stderr, so that an interrupted trial is not over until the program has ended too.
  const child = spawn(process.execPath, [...flags, PROGRAM, JSON.stringify(run)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [output, [code, signal]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  const duration = performance.now() - start;
  const result: ShortRunResult | undefined = output === '' ? undefined : JSON.parse(output);
  if (result && 'failure' in result) throw new Error(result.failure);
  if (!result || code !== 0) throw new Error(`A short run ended early, with ${signal ?? `code ${code}`}`);
  return { ...result, duration };
}

function sampleOf(runs: Measured[]): Sample {
  const all = (field: keyof Measured): number[] => runs.map((run) => run[field]);
  const mean = (field: keyof Measured): number => sum(all(field)) / runs.length;
  const latencies = new Durations();
  for (const { duration } of runs) latencies.record(duration);
  return {
    phase: SHORT_RUN,
    operations: runs.length,
    duration: sum(all('duration')),
    latencyP50: latencies.percentile(50),
    latencyP99: latencies.percentile(99),
    latencyMax: Math.max(...all('duration')),
    peakMemory: mean('peakMemory'),
    peakMemoryMax: Math.max(...all('peakMemory')),
    bytesStored: 0,
    loadTime: mean('loadTime'),
    openTime: mean('openTime'),
    callTime: mean('callTime'),
    closeTime: mean('closeTime'),
  };
}
