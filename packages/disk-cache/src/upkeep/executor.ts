import type { Clock } from '../platform/clock.js';

/** Runs the cache's background work. Tasks never reject, and must run one at a time in the order given. */
export interface SerialExecutor {
  execute(task: () => Promise<void>): void;
}

/** Starts each task on a fresh turn of the event loop, so that the writes of one turn share a trim. */
export function builtInExecutor(clock: Clock): SerialExecutor {
  let tail = Promise.resolve();
  return {
    execute(task) {
      tail = tail.then(() => clock.nextTurn()).then(task);
    },
  };
}
