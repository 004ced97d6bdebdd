import { sum } from './statistics.js';

/** One timed phase of one trial. Times are milliseconds and sizes are bytes. */
export interface Sample {
  phase: string;
  operations: number;
  /** From the first call until the deferred work is done. */
  duration: number;
  latencyP50: number;
  latencyP99: number;
  loopDelayP99?: number;
  loopDelayMax?: number;
  /** The most resident memory that the process has had up to the end of the phase. For short runs, the mean. */
  peakMemory: number;
  /** Bytes of the values that the phase gave to the contender. */
  bytesStored: number;
  /** Bytes that the process passed to write calls. Linux only. */
  bytesWritten?: number;
  /** Blocks allocated to the contender's files at the end of the phase. */
  diskUsed?: number;
  hits?: number;
  memoryPerEntry?: number;
  /** For short runs: the slowest, the one that took the most memory, and the mean time of each step. */
  latencyMax?: number;
  peakMemoryMax?: number;
  loadTime?: number;
  openTime?: number;
  callTime?: number;
  closeTime?: number;
}

type Join = (values: number[]) => number;

const worst: Join = (values) => Math.max(...values);

const WORK = { operations: sum, bytesStored: sum, bytesWritten: sum, hits: sum };
const WAITS = { latencyP50: worst, latencyP99: worst, loopDelayP99: worst, loopDelayMax: worst };

function joined(base: Sample, samples: readonly Sample[], joins: Partial<Record<keyof Sample, Join>>): Sample {
  const fields = Object.entries(joins)
    .filter(([field]) => base[field as keyof Sample] !== undefined)
    .map(([field, join]) => [field, join(samples.map((sample) => Number(sample[field as keyof Sample])))]);
  return { ...base, ...Object.fromEntries(fields) };
}

/** Joins the samples of processes that ran a phase together: work adds up, and waits are those of the worst. */
export function combine(samples: readonly Sample[]): Sample {
  return joined(samples[0] as Sample, samples, { ...WORK, ...WAITS, duration: worst, peakMemory: sum });
}

/** Joins the samples of the parts of a phase, which ran one after another. */
export function concatenate(samples: readonly Sample[]): Sample {
  return joined(samples.at(-1) as Sample, samples, { ...WORK, ...WAITS, duration: sum, peakMemory: worst });
}
