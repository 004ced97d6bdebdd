import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FifoCache, type FifoCacheOptions } from '@larder/fifo-cache';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from '../../support/temporary-folder.js';

export const bytes = (size: number, fill = 'x') => Buffer.alloc(size, fill);

/** A cache on the real disk, closed when the test ends. */
export async function openCache({
  directory = temporaryFolder(),
  ...options
}: FifoCacheOptions & { directory?: string } = {}) {
  const cache = await FifoCache.open({ directory, ...options });
  onTestFinished(() => cache.close());
  const folder = join(directory, options.subdirectory ?? 'managed');
  return { cache, directory, folder, state: join(folder, '.larder-fifo-1') };
}

export async function fill(cache: FifoCache, sizes: Record<string, number>) {
  for (const [name, size] of Object.entries(sizes)) await cache.cache(bytes(size), name);
}

export const namesIn = async (cache: FifoCache) => (await cache.list()).map(({ name }) => name);

export async function textOf(cache: FifoCache, name: string) {
  const path = await cache.retrieve(name);
  return path && readFileSync(path, 'utf8');
}

/** The files of work in progress. */
export function temporaryFiles(state: string) {
  return readdirSync(state, { recursive: true, encoding: 'utf8' }).filter((path) => /\.(data|scratch)$/.test(path));
}
