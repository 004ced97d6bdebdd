import type { Duration } from '../index.js';

/** A lifetime as this package's caches take it. */
export interface ExpiryOptions {
  /** Milliseconds, text such as `'90s'`, or `Infinity`. Default: the cache's own. */
  ttl?: Duration;
}

/** A lifetime as any `Cache` takes it. A level of your own is always given a number. */
export interface SetOptions {
  /** Lifetime in milliseconds, or `Infinity`. Default: the cache's own. */
  ttl?: number;
}

export interface CacheEntry<V> {
  value: V;
  /** Milliseconds since the epoch, or `undefined` for a value that never expires. */
  expiresAt: number | undefined;
}

/** What every layer offers, and all that a level of your own needs. Any string is a key; `undefined` is a miss. */
export interface Cache<V> {
  get(key: string): Promise<V | undefined>;
  /** Like `get`, with the expiry. `CompositeCache` and `CacheLoader` learn a value's remaining lifetime from it. */
  getEntry?(key: string): Promise<CacheEntry<V> | undefined>;
  /** Resolves `false` if the value was not kept. The key's previous value is gone either way. */
  set(key: string, value: V, options?: SetOptions): Promise<boolean>;
  has(key: string): Promise<boolean>;
  /** Resolves whether there was a value. */
  remove(key: string): Promise<boolean>;
  clear(): Promise<void>;
  keys(): AsyncIterable<string>;
}

/** @internal */
export async function readEntry<V>(cache: Cache<V>, key: string): Promise<CacheEntry<V> | undefined> {
  if (cache.getEntry) return cache.getEntry(key);
  const value = await cache.get(key);
  return value === undefined ? undefined : { value, expiresAt: undefined };
}
