import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';

export interface WriterJob {
  readonly folder: string;
  readonly keys: readonly string[];
  readonly directory: string;
  readonly maxSize: number;
  readonly logPath: string;
  /** The writer is killed when it has got this far. It does not stop to wait for that. */
  readonly signalAt?: number;
}

export interface WriterEvent {
  readonly type: 'stored' | 'evicted' | 'skipped';
  readonly key: string;
}

export type WriterLog = Record<WriterEvent['type'], string[]> & { readonly seconds: number };

/** Runs a writer to its end, or to its death, and gives what it had logged. */
export async function runWriter(job: WriterJob): Promise<WriterLog> {
  await writeFile(job.logPath, '');
  const start = performance.now();
  const writer = fork(new URL('writer.js', import.meta.url));
  writer.once('message', () => writer.kill('SIGKILL'));
  writer.send(job);
  const [code] = (await once(writer, 'exit')) as [number | null];
  if (code !== 0 && !writer.killed) throw new Error('The writer failed.');

  const log: WriterLog = { stored: [], evicted: [], skipped: [], seconds: (performance.now() - start) / 1000 };
  // The kill may have cut the last line short.
  for (const line of (await readFile(job.logPath, 'utf8')).split('\n').slice(0, -1)) {
    const { type, key } = JSON.parse(line) as WriterEvent;
    log[type].push(key);
  }
  return log;
}
