// For a cache that is too slow to copy: each trial goes on where the previous one stopped.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Trial } from './context.js';

const NAME = 'entries-added';

/** How many entries the earlier trials in this folder have added to those of the fill. */
export function entriesAdded({ folder }: Trial): number {
  const path = join(folder, NAME);
  return existsSync(path) ? Number(readFileSync(path, 'utf8')) : 0;
}

export function noteEntriesAdded({ folder }: Trial, count: number): void {
  writeFileSync(join(folder, NAME), `${count}`);
}
