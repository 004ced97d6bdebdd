import { performance } from 'node:perf_hooks';
import * as timers from 'node:timers';

export interface Clock {
  /** Wall time, for expiry. It may jump either way. */
  now(): number;
  /** Milliseconds that only grow, for slicing work. */
  elapsed(): number;
  /** Resolves after the event loop has had a turn. */
  nextTurn(): Promise<void>;
  sleep(milliseconds: number): Promise<void>;
  /** Runs `task` after a delay, or as the process exits if that is sooner. Never keeps it alive. Gives a cancel. */
  later(milliseconds: number, task: () => void): () => void;
}

// Taken now, so that an application's tests can fake timers without stalling the cache.
const { setImmediate, setTimeout, clearTimeout } = timers;

const waitingTasks = new Set<() => void>();

function runWaitingTasks(): void {
  for (const task of [...waitingTasks]) task();
}

export const nodeClock: Clock = {
  now: () => Date.now(),
  elapsed: performance.now.bind(performance),
  nextTurn: () => new Promise((resolve) => setImmediate(resolve)),
  sleep: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),

  later(milliseconds, task) {
    const cancel = (): void => {
      clearTimeout(timer);
      if (waitingTasks.delete(run) && waitingTasks.size === 0) process.off('exit', runWaitingTasks);
    };
    const run = (): void => {
      cancel();
      task();
    };
    const timer = setTimeout(run, milliseconds).unref();
    if (waitingTasks.size === 0) process.on('exit', runWaitingTasks);
    waitingTasks.add(run);
    return cancel;
  },
};
