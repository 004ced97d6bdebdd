import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { UnsupportedError } from '../errors.js';
import type { Trial } from '../jobs/context.js';
import type { Job } from '../jobs/job.js';
import { profilingFlags } from '../measure/profile.js';
import { combine, type Sample } from '../measure/sample.js';
import type { Assignment, Request, WorkerMessage } from './messages.js';

const WORKER = join(__dirname, 'worker.js');

// With this variable Node reads all its certificates as it starts, which takes longer than a whole short run.
const { NODE_EXTRA_CA_CERTS: _, ...ENVIRONMENT } = process.env;

export interface TrialOptions extends Omit<Trial, 'rank'> {
  signal: AbortSignal;
  /** Further processes, ranked last, that are not measured and work until they are killed. */
  helpers?: number;
}

/** Runs a job in new processes and gives a sample for each of its phases. The processes are gone when it settles. */
export async function runTrial(job: Job, { signal, helpers = 0, ...trial }: TrialOptions): Promise<Sample[]> {
  signal.throwIfAborted();
  const { processes, profile } = trial;
  const workers = Array.from({ length: processes + helpers }, (_, rank) =>
    fork(WORKER, {
      env: ENVIRONMENT,
      execArgv: ['--expose-gc', ...(profile ? profilingFlags(`${profile}-${rank}`) : [])],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    }),
  );
  function killFrom(rank: number): void {
    for (const worker of workers.slice(rank)) worker.kill('SIGKILL');
  }
  const killAll = (): void => killFrom(0);
  signal.addEventListener('abort', killAll);

  let arrivals: number[] = [];
  function serve(rank: number, request: Request): void {
    if (request.type === 'pass-turn') {
      workers[(rank + 1) % processes]?.send([]);
    } else if (request.type === 'kill-helpers') {
      killFrom(processes);
      Promise.allSettled(results.slice(processes)).then(() => workers[rank]?.send([]));
    } else {
      arrivals[rank] = request.value;
      if (Object.keys(arrivals).length < workers.length) return;
      for (const worker of workers) worker.send(arrivals);
      arrivals = [];
    }
  }

  const results = workers.map((worker, rank) => {
    worker.send({ job, trial: { ...trial, rank } } satisfies Assignment);
    return resultOf(worker, rank >= processes, (request) => serve(rank, request));
  });
  try {
    const measured = Promise.all(results.slice(0, processes)).finally(killAll);
    const [byWorker] = await Promise.all([measured, ...results.slice(processes)]);
    return (byWorker[0] ?? []).map((_, phase) => combine(byWorker.map((samples) => samples[phase] as Sample)));
  } finally {
    killAll();
    await Promise.allSettled(results);
    signal.removeEventListener('abort', killAll);
  }
}

function resultOf(worker: ChildProcess, isHelper: boolean, onRequest: (request: Request) => void): Promise<Sample[]> {
  return new Promise((resolve, reject) => {
    let samples: Sample[] | undefined;
    let failure: Error | undefined;
    let stderr = '';
    worker.stderr?.on('data', (chunk) => {
      stderr += chunk;
    });
    worker.on('message', (message: WorkerMessage) => {
      if (message.type === 'done') samples = message.samples;
      else if (message.type !== 'failed') onRequest(message);
      else failure = new (message.unsupported ? UnsupportedError : Error)(message.message);
    });
    worker.on('error', (error) => {
      failure ??= error;
    });
    worker.on('close', (code, signal) => {
      if (samples) return resolve(samples);
      if (isHelper && worker.killed && !failure) return resolve([]);
      const lastWords = /^.*(Error|ERROR).*$/m.exec(stderr)?.[0] ?? '';
      reject(failure ?? new Error(`Its process ended with ${signal ?? `code ${code}`}. ${lastWords}`.trim()));
    });
  });
}
