import type { DiskLruCache } from '../index.js';
import type { CacheEntry } from './cache.js';
import type { Codec } from './codecs.js';

/** Names the method by which this package's caches describe themselves, to any copy of the package. */
export const TRAITS: unique symbol = Symbol.for('@larder/disk-cache/traits/1');

/** Where a key's value lies on a disk that processes share. */
export interface SharedEntry<V> {
  readonly disk: DiskLruCache;
  /** The key in `disk`. */
  readonly name: string;
  /** Reads it past any copy that only this process has. */
  read(): Promise<CacheEntry<V> | undefined>;
}

/** What `CacheLoader` and `memoize` can use of a cache beyond its calls. */
export interface Traits<V> {
  readonly codec?: Codec<V>;
  /** Whether it keeps no hold on what it is given, and every read makes a new value. */
  readonly givesCopies?: boolean;
  /** As `getEntry`, in one look at the disk instead of three. It passes by any method that was overridden. */
  readonly readEntry?: (key: string) => Promise<CacheEntry<V> | undefined>;
  readonly locate?: (key: string) => SharedEntry<V>;
}

export function traitsOf<V>(cache: { get(key: string): Promise<V | undefined> }): Traits<V> {
  return (cache as { [TRAITS]?(): Traits<V> })[TRAITS]?.() ?? {};
}
