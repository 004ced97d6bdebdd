import type { DiskLruCacheOptions } from '@larder/disk-cache';
import type { StoreOptions } from './store.js';

/** The defaults but for the limits. `strict` only keeps a stub, which is very fast, from being measured. */
export function larderOptions({ directory, maxSize, maxEntries }: StoreOptions) {
  return { directory, maxSize, maxFileCount: maxEntries, strict: true } satisfies DiskLruCacheOptions;
}
