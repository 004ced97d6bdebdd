import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DiskLruCache, DiskLruCacheOptions } from '@larder/disk-cache';
import { openCache as openReporting } from '../../disk-cache/support.js';
import { stampedValue, stampOf } from '../../support/stamped-value.mjs';

export { filesIn } from '../../disk-cache/support.js';

export const SMALL = 1000;
export const LARGE = 300_000;

/** Opens a cache, never a stub, until the running test ends, and collects the codes of its faults. */
export async function openCache(directory: string, options?: DiskLruCacheOptions) {
  const errors: string[] = [];
  const { cache } = await openReporting({
    directory,
    strict: true,
    onError: ({ code }) => errors.push(code),
    ...options,
  });
  return { cache, errors };
}

export const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, i) => `${prefix}${i}`);

/** Stores values stamped with their keys, and gives the keys that were taken. */
export async function store(cache: DiskLruCache, keys: string[], length = SMALL) {
  const taken = [];
  for (const key of keys) {
    if (await cache.set(key, stampedValue(key, length))) taken.push(key);
  }
  return taken;
}

/** Those of `keys` that hit. Throws if one holds anything but what `store` gave it. */
export async function readable(cache: DiskLruCache, keys: string[]) {
  const hits = [];
  for (const key of keys) {
    const bytes = await cache.read(key);
    if (bytes && stampOf(bytes) !== key) throw new Error(`${key} gave wrong bytes`);
    if (bytes) hits.push(key);
  }
  return hits;
}

export function allocatedBytes(directory: string) {
  const names = readdirSync(directory, { recursive: true, encoding: 'utf8' });
  return names.reduce((total, name) => total + 512 * statSync(join(directory, name)).blocks, 0);
}

/** The number of the newest journal, which each compaction raises. */
export function generationOf(directory: string) {
  return Math.max(
    ...readdirSync(join(directory, 'larder-format-2', 'journal')).map((name) => Number.parseInt(name, 10)),
  );
}

/** Changes a file in place. */
export function alter(path: string, change: (bytes: Buffer) => unknown) {
  const bytes = readFileSync(path);
  change(bytes);
  writeFileSync(path, bytes, { flag: 'r+' });
}
