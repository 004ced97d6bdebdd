import { spawnSync } from 'node:child_process';
import { lstatSync, readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { UnsupportedError } from '../errors.js';
import { sum } from './statistics.js';

function pathsIn(directory: string): string[] {
  return readdirSync(directory, { recursive: true, encoding: 'utf8' }).map((name) => join(directory, name));
}

export function filesIn(directory: string): string[] {
  return pathsIn(directory).filter((path) => lstatSync(path).isFile());
}

/** Allocated bytes, folders included. */
export function diskUsed(directory: string): number {
  // A contender's background work may delete a file after it was listed.
  return sum(pathsIn(directory).map((path) => (lstatSync(path, { throwIfNoEntry: false })?.blocks ?? 0) * 512));
}

export async function syncFiles(directory: string): Promise<void> {
  const files = filesIn(directory).values();
  async function syncNext(): Promise<void> {
    for (const file of files) {
      const handle = await open(file, 'r+');
      await handle.sync().finally(() => handle.close());
    }
  }
  await Promise.all(Array.from({ length: 16 }, syncNext));
}

/** Far quicker than a call for each file. Only GNU sync can keep to one file system, and Windows has no sync. */
export function syncFileSystem(directory: string): void {
  if (spawnSync('sync', ['-f', directory]).status !== 0) spawnSync('sync');
}

/** Drops these files, and no others, from the page cache. Node has no `posix_fadvise`; GNU dd has. */
export async function dropFromPageCache(directory: string): Promise<void> {
  await syncFiles(directory);
  const { status } = spawnSync('xargs', ['-0', '-P2', '-I{}', 'dd', 'if={}', 'iflag=nocache', 'count=0'], {
    input: filesIn(directory).join('\0'),
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  if (status !== 0) throw new UnsupportedError('dropping files from the page cache needs xargs and GNU dd');
}
