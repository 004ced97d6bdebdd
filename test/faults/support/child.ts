import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

/** Runs a script of this folder, with `settings` as JSON in its first argument, until the test ends at most. */
export function startChild(script: string, settings: object, descriptorLimit?: number) {
  const command = [process.execPath, join(import.meta.dirname, script), JSON.stringify(settings)];
  if (descriptorLimit) command.unshift('sh', '-c', `ulimit -n ${descriptorLimit} && exec "$@"`, 'sh');
  const child = spawn(command[0], command.slice(1), { stdio: ['pipe', 'pipe', 'inherit'] });
  let output = '';
  child.stdout.on('data', (data) => {
    output += data;
  });
  /** The signal that ended it, or its exit code. */
  const ended = once(child, 'close').then(([code, signal]) => signal ?? code);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, ended, output: () => output };
}

/** Waits as long as a very slow machine may need, and then fails. */
export async function until(what: string, isTrue: () => boolean) {
  for (let waits = 0; !isTrue(); waits++) {
    if (waits === 10_000) throw new Error(`Waited in vain until ${what}.`);
    await setTimeout(4);
  }
}
