import type { Sample } from '../measure/sample.js';
import { type BusyWriterJob, busyWriter } from './busy-writer.js';
import { type ChurnJob, churn } from './churn.js';
import { type ColdReadJob, coldRead } from './cold-read.js';
import { type CompactionJob, compaction } from './compaction.js';
import { type Context, roomFor, storeOptions } from './context.js';
import { type FillJob, fill } from './fill.js';
import { type HttpJob, http } from './http.js';
import { type LongRunningJob, longRunning } from './long-running.js';
import { type ReopenJob, reopen } from './reopen.js';
import { type ReplayJob, replay } from './replay.js';
import { type RollingJob, rolling } from './rolling.js';
import { type ScriptJob, script } from './script.js';
import { type SetReadJob, setRead } from './set-read.js';
import { type ShortRunsJob, shortRuns } from './short-runs.js';
import { type StreamJob, stream } from './stream.js';

/** What one process does with one contender. `probe` finds out whether an installed peer loads at all. */
export type Job =
  | BusyWriterJob
  | ChurnJob
  | ColdReadJob
  | CompactionJob
  | FillJob
  | HttpJob
  | LongRunningJob
  | ReopenJob
  | ReplayJob
  | RollingJob
  | ScriptJob
  | SetReadJob
  | ShortRunsJob
  | StreamJob
  | { kind: 'probe' };

/** About the most that a job stores, where that is enough for the speed of the page cache to show in its rate. */
export function bulkOf(job: Job, processes: number): number {
  if (job.kind === 'stream') return job.size * job.streams;
  if (job.kind === 'churn') return 2 * job.size * job.entries;
  if (job.kind === 'http') return job.size * job.urls;
  if (job.kind === 'script') return job.size * job.count * job.order.length;
  return job.kind === 'set-read' ? job.size * job.sets.count * processes : 0;
}

export async function runJob(job: Job, context: Context): Promise<Sample[]> {
  switch (job.kind) {
    case 'busy-writer':
      return busyWriter(job, context);
    case 'churn':
      return churn(job, context);
    case 'cold-read':
      return coldRead(job, context);
    case 'compaction':
      return compaction(job, context);
    case 'fill':
      return fill(job, context);
    case 'http':
      return http(job, context);
    case 'long-running':
      return longRunning(job, context);
    case 'reopen':
      return reopen(job, context);
    case 'replay':
      return replay(job, context);
    case 'rolling':
      return rolling(job, context);
    case 'script':
      return script(job, context);
    case 'set-read':
      return setRead(job, context);
    case 'short-runs':
      return shortRuns(job, context);
    case 'stream':
      return stream(job, context);
    case 'probe':
      await (context.adapter.open ?? context.adapter.openFetch)(storeOptions(context, roomFor(0, 0)));
      return [];
  }
}
