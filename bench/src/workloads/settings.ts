import type { ContenderId } from '../contenders/catalogue.js';

export type TraceLimit = { entries: number } | { bytes: number };

/** What to measure, as the command line gives it. Where an option is left out, each workload has its own default. */
export interface Settings {
  directory: string;
  workloads: string[];
  /** This is the default run, which leaves out the slow scenarios of its workloads. */
  quick: boolean;
  peers: ContenderId[];
  sizes?: number[];
  streamSize?: number;
  entries?: number[];
  count?: number;
  /** Milliseconds that a phase runs for, unless `count` is given. */
  duration: number;
  concurrency: number[];
  processes: number;
  repeats: number;
  /** Short runs in a row. */
  runs: number;
  seed: number;
  trace?: string;
  traceLimits?: TraceLimit[];
  /** Also cut the trace into this many short runs. */
  traceRuns?: number;
  /** Also deal the trace out to this many processes. */
  traceProcesses?: number;
  /** `--repeats` was given. Without it a trace is replayed once, since its hits are the same every time. */
  repeatTrace: boolean;
  traceFifo: boolean;
  install: boolean;
  profile?: string;
}
