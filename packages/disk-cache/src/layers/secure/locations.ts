import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DiskLruCache, type DiskLruCacheOptions } from '../../index.js';

/** The absolute form of a path or file URL, or `undefined` for anything else. */
export function toPath(location: unknown): string | undefined {
  try {
    if (location instanceof URL || String(location).startsWith('file://')) return fileURLToPath(location as URL);
    return location === '' ? undefined : resolve(location as string);
  } catch {
    return undefined;
  }
}

/** Where the disk cache will be. Only it knows where a `name` leads, so it is asked with options that evict nothing. */
export async function findDirectory({ directory, name }: DiskLruCacheOptions): Promise<string | undefined> {
  if (name === undefined) return toPath(directory);
  const limits = { maxSize: Infinity, maxFileCount: Infinity };
  const probe = await DiskLruCache.open({ directory, name, ...limits, onError: () => {} });
  await probe.close();
  return probe.directory;
}
