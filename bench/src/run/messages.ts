import type { Trial } from '../jobs/context.js';
import type { Job } from '../jobs/job.js';
import type { Sample } from '../measure/sample.js';

/** The first message to a worker. Every later one is a list of numbers, which ends a wait of its `Context`. */
export interface Assignment {
  job: Job;
  trial: Trial;
}

export type Request = { type: 'meet'; value: number } | { type: 'pass-turn' } | { type: 'kill-helpers' };

export type WorkerMessage =
  Request | { type: 'done'; samples: Sample[] } | { type: 'failed'; message: string; unsupported: boolean };
