import { close } from 'node:fs';
import { clearInterval, setInterval } from 'node:timers';

// Taken now, so that an application's tests can fake timers.
const [startTimer, stopTimer] = [setInterval, clearInterval];
const DAY = 86_400_000;

const registry = new FinalizationRegistry<() => void>((finish) => finish());
let waiting = 0;
let anchor: NodeJS.Timeout | undefined;

/**
 * Runs `cleanUp` once `target` has been garbage-collected, and gives a function that calls that off.
 * `cleanUp` must not refer to `target`, nor be made in a scope where another function does.
 */
export function whenCollected(target: object, cleanUp: () => void): () => void {
  let isWaiting = true;
  const cancel = (): void => {
    if (!isWaiting) return;
    isWaiting = false;
    registry.unregister(cancel);
    if (--waiting === 0) stopTimer(anchor);
  };
  // A hot reload drops this module too, and a registry that is collected runs nothing.
  if (waiting++ === 0) anchor = anchorRegistry();
  const finish = (): void => {
    cancel();
    cleanUp();
  };
  registry.register(target, finish, cancel);
  return cancel;
}

export function closeWhenCollected(target: object, fd: number): () => void {
  return whenCollected(target, () => close(fd, () => {}));
}

function anchorRegistry(): NodeJS.Timeout {
  return startTimer(() => registry, DAY).unref();
}
