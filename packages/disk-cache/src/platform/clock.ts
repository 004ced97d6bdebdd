import timers = require('node:timers');

import { onExit } from './exit-tasks.js';

export interface Clock {
  /** Wall time, for expiry. It may jump either way. */
  now(): number;
  /** Milliseconds that only grow, for slicing work. */
  elapsed(): number;
  /** Resolves after the event loop has had a turn. */
  nextTurn(): Promise<void>;
  sleep(milliseconds: number): Promise<void>;
  /**
   * Runs `task` after a delay, or as the process exits if that is sooner, and gives a cancel. It never keeps the process
   * alive, and holds `task` only until then.
   */
  later(milliseconds: number, task: () => void): () => void;
}

// Taken now, so that an application's tests can fake timers without stalling the cache.
const { setImmediate, setTimeout, clearTimeout } = timers;
// As precise as `performance.now`, which takes a dozen modules to load.
const uptime = process.uptime.bind(process);

export const nodeClock: Clock = {
  now: () => Date.now(),
  elapsed: () => uptime() * 1000,
  nextTurn: () => new Promise((resolve) => setImmediate(resolve)),
  sleep: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),

  later(milliseconds, task) {
    let isWaiting = true;
    const cancel = (): void => {
      isWaiting = false;
      clearTimeout(timer);
      cancelAtExit();
    };
    const run = (): void => {
      // At exit, an earlier task may have cancelled this one.
      if (!isWaiting) return;
      cancel();
      task();
    };
    const timer = setTimeout(run, milliseconds).unref();
    const cancelAtExit = onExit(run);
    return cancel;
  },
};
