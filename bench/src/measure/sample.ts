import { sum } from './statistics.js';

/** One timed phase of one trial. Times are milliseconds and sizes are bytes. */
export interface Sample {
  phase: string;
  operations: number;
  /** From the first call until the deferred work is done. */
  duration: number;
  latencyP50: number;
  latencyP99: number;
  loopDelayP99: number;
  loopDelayMax: number;
  /** The most resident memory that the process has had up to the end of the phase. */
  peakMemory: number;
  /** Bytes of the values that the phase gave to the contender. */
  bytesStored: number;
  /** Bytes that the process passed to write calls. Linux only. */
  bytesWritten?: number;
  /** Blocks allocated to the contender's files at the end of the phase. */
  diskUsed?: number;
  hits?: number;
  memoryPerEntry?: number;
}

/** Joins the samples of processes that ran a phase together: work adds up, and waits are those of the worst. */
export function combine(samples: readonly Sample[]): Sample {
  const first = samples[0] as Sample;
  const total = (field: keyof Sample): number => sum(samples.map((sample) => Number(sample[field])));
  const worst = (field: keyof Sample): number => Math.max(...samples.map((sample) => Number(sample[field])));
  return {
    ...first,
    operations: total('operations'),
    duration: worst('duration'),
    latencyP50: worst('latencyP50'),
    latencyP99: worst('latencyP99'),
    loopDelayP99: worst('loopDelayP99'),
    loopDelayMax: worst('loopDelayMax'),
    peakMemory: total('peakMemory'),
    bytesStored: total('bytesStored'),
    bytesWritten: first.bytesWritten === undefined ? undefined : total('bytesWritten'),
  };
}
