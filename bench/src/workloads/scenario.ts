import type { ContenderId } from '../contenders/catalogue.js';
import type { Job } from '../jobs/job.js';

/** What tells the scenarios of a workload apart. */
export interface Parameters {
  /** Bytes of a value; for streams, of all those that run at once. */
  size?: number;
  concurrency?: number;
  entries?: number;
  processes?: number;
  maxSize?: number;
}

/** One job, to be run by each of several contenders. */
export interface Scenario {
  workload: string;
  title: string;
  parameters: Parameters;
  /** The first is the one that the others are compared with. */
  contenders: ContenderId[];
  job: Job;
  /** The rate is given in bytes a second, not in operations. */
  streamed?: boolean;
  /** Too slow to repeat, and not run for its speed. */
  once?: boolean;
}
