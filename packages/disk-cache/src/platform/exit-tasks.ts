import { EventEmitter } from 'node:events';

/** Copies of this module, as hot reloading makes them, find each other's listener by this mark and share it. */
const TASKS = Symbol.for('larder.exitTasks');

type Listener = (() => void) & { [TASKS]: EventEmitter };

/** Runs `task` as the process exits, and gives a cancel. While no task waits, `process` has no listener of ours. */
export function onExit(task: () => void): () => void {
  const listener = (process.listeners('exit').find((each) => TASKS in each) as Listener | undefined) ?? listen();
  const tasks = listener[TASKS].on('exit', task);
  return () => {
    if (tasks.off('exit', task).listenerCount('exit') === 0) process.off('exit', listener);
  };
}

function listen(): Listener {
  const tasks = new EventEmitter().setMaxListeners(0);
  // A closure would keep this copy of the module alive for as long as later copies use the listener.
  const listener = Object.assign(tasks.emit.bind(tasks, 'exit'), { [TASKS]: tasks });
  process.on('exit', listener);
  return listener;
}
