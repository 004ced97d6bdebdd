import type { ContenderId } from '../contenders/catalogue.js';

export type TraceLimit = { entries: number } | { bytes: number };

/** What to measure, as the command line gives it. Where an option is left out, each workload has its own default. */
export interface Settings {
  directory: string;
  workloads: string[];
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
  seed: number;
  trace?: string;
  traceLimits: TraceLimit[];
  traceFifo: boolean;
  install: boolean;
  profile?: string;
}
