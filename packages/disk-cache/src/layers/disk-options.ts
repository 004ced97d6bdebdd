import { OPEN_OPTIONS } from '../cache/settings.js';
import type { DiskLruCacheOptions } from '../index.js';

/** The part of a layer's options that is for `DiskLruCache.open`, which would warn of the rest. */
export function diskOptionsOf(options: DiskLruCacheOptions): DiskLruCacheOptions {
  return Object.fromEntries(OPEN_OPTIONS.map((name) => [name, options[name]]));
}
