import type { ContenderId } from '../contenders/catalogue.js';
import type { Job } from '../jobs/job.js';
import { formatCount, formatSize } from '../units.js';
import type { Settings } from './settings.js';

/** What tells the scenarios of a workload apart. */
export interface Parameters {
  /** Bytes of a value; for streams, of all those that run at once. */
  size?: number;
  concurrency?: number;
  entries?: number;
  processes?: number;
  maxSize?: number;
  /** The short runs that a trace is cut into. */
  runs?: number;
  /** How the scenario differs from the plain one of its workload. */
  condition?: 'full' | 'unclosed' | 'large files' | 'writer killed' | 'writer busy' | 'Larder first' | 'Larder second';
}

/** One job, to be run by each of several contenders. */
export interface Scenario {
  workload: string;
  title: string;
  /** Names the trace, in the scenarios that replay one. */
  trace?: string;
  parameters: Parameters;
  /** The first is the one that the others are compared with. */
  contenders: ContenderId[];
  job: Job;
  /** The rate is given in bytes a second, not in operations. */
  streamed?: boolean;
  /** It has one trial, whatever `--repeats` says. */
  once?: boolean;
  /** The most entries to give a contender that is slow to fill, and whose cost does not depend on what it holds. */
  fillLimits?: Partial<Record<ContenderId, number>>;
}

export interface Workload {
  summary: string;
  isDefault?: true;
  scenarios(settings: Settings): Omit<Scenario, 'workload'>[];
}

/** The scenario's job as one contender runs it. */
export function jobOf({ job, fillLimits }: Scenario, contender: ContenderId): Job {
  const limit = fillLimits?.[contender];
  return limit !== undefined && 'entries' in job ? { ...job, entries: Math.min(job.entries, limit) } : job;
}

/** The limit of the cache that a trace is replayed on. */
export function describeLimit({ entries, maxSize = 0 }: Parameters): string {
  return entries === undefined ? formatSize(maxSize) : `${formatCount(entries)} ${entries === 1 ? 'entry' : 'entries'}`;
}

/** How a trace is shared out, or nothing if one process replays it whole. */
export function describeSharing({ runs, processes }: Parameters): string {
  if (runs !== undefined) return `in ${formatCount(runs)} short runs`;
  return processes === undefined ? '' : `in ${processes} processes`;
}
