import { type ChildProcess, fork } from 'node:child_process';
import { basename, dirname } from 'node:path';
import { UnsupportedError } from '../errors.js';
import type { Trial } from '../jobs/context.js';
import type { Job } from '../jobs/job.js';
import { combine, type Sample } from '../measure/sample.js';
import type { Assignment, WorkerMessage } from './messages.js';

const WORKER = new URL('worker.js', import.meta.url);

export interface TrialOptions extends Omit<Trial, 'rank'> {
  signal: AbortSignal;
  /** Where to save a CPU profile of each process, less the ending. */
  profile?: string;
}

/** Runs a job in new processes and gives a sample for each of its phases. The processes are gone when it settles. */
export async function runTrial(job: Job, { signal, profile, ...trial }: TrialOptions): Promise<Sample[]> {
  signal.throwIfAborted();
  const workers = Array.from({ length: trial.processes }, (_, rank) =>
    fork(WORKER, {
      execArgv: ['--expose-gc', ...(profile ? profilingFlags(`${profile}-${rank}.cpuprofile`) : [])],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    }),
  );
  const stopAll = (): void => {
    for (const worker of workers) worker.kill('SIGKILL');
  };
  signal.addEventListener('abort', stopAll);

  let arrivals: number[] = [];
  function arrive(rank: number, value: number): void {
    arrivals[rank] = value;
    if (Object.keys(arrivals).length < workers.length) return;
    for (const worker of workers) worker.send(arrivals);
    arrivals = [];
  }

  const results = workers.map((worker, rank) => {
    worker.send({ job, trial: { ...trial, rank } } satisfies Assignment);
    return resultOf(worker, (value) => arrive(rank, value));
  });
  try {
    const byWorker = await Promise.all(results);
    return (byWorker[0] ?? []).map((_, phase) => combine(byWorker.map((samples) => samples[phase] as Sample)));
  } finally {
    stopAll();
    await Promise.allSettled(results);
    signal.removeEventListener('abort', stopAll);
  }
}

/** Node puts the name inside the folder, even if the name is an absolute path. */
function profilingFlags(path: string): string[] {
  return ['--cpu-prof', `--cpu-prof-dir=${dirname(path)}`, `--cpu-prof-name=${basename(path)}`];
}

function resultOf(worker: ChildProcess, onMeet: (value: number) => void): Promise<Sample[]> {
  return new Promise((resolve, reject) => {
    let samples: Sample[] | undefined;
    let failure: Error | undefined;
    let stderr = '';
    worker.stderr?.on('data', (chunk) => {
      stderr += chunk;
    });
    worker.on('message', (message: WorkerMessage) => {
      if (message.type === 'meet') onMeet(message.value);
      else if (message.type === 'done') samples = message.samples;
      else failure = new (message.unsupported ? UnsupportedError : Error)(message.message);
    });
    worker.on('error', (error) => {
      failure ??= error;
    });
    worker.on('close', (code, signal) => {
      if (samples) return resolve(samples);
      const lastWords = /^.*(Error|ERROR).*$/m.exec(stderr)?.[0] ?? '';
      reject(failure ?? new Error(`Its process ended with ${signal ?? `code ${code}`}. ${lastWords}`.trim()));
    });
  });
}
