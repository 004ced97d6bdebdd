import type { Trial } from '../jobs/context.js';
import type { Job } from '../jobs/job.js';
import type { Sample } from '../measure/sample.js';

/** The first message to a worker. Every later one is the answer to a `meet`: a number from each process. */
export interface Assignment {
  job: Job;
  trial: Trial;
}

export type WorkerMessage =
  | { type: 'meet'; value: number }
  | { type: 'done'; samples: Sample[] }
  | { type: 'failed'; message: string; unsupported: boolean };
