import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { startProcess } from '../../support/child-process.js';

/** Runs a script of this folder, with `settings` as JSON in its first argument, until the test ends at most. */
export function startChild(script: string, settings: object, descriptorLimit?: number) {
  const command = [process.execPath, join(import.meta.dirname, script), JSON.stringify(settings)];
  if (descriptorLimit) command.unshift('sh', '-c', `ulimit -n ${descriptorLimit} && exec "$@"`, 'sh');
  return startProcess(command);
}

/** Waits as long as a very slow machine may need, and then fails. */
export async function until(what: string, isTrue: () => boolean) {
  for (let waits = 0; !isTrue(); waits++) {
    if (waits === 10_000) throw new Error(`Waited in vain until ${what}.`);
    await setTimeout(4);
  }
}
