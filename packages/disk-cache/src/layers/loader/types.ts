import type { Duration, LarderError, Quantity } from '../../index.js';
import type { Cache } from '../cache.js';

/**
 * - `'cache-first'`: a fresh value, else load.
 * - `'source-first'`: load, even if a fresh value is cached.
 * - `'stale-while-revalidate'`: any cached value at once, reloading a stale one in the background; else load.
 * - `'cache-only'`: any cached value, else reject with `ERR_ABSENT`.
 *
 * When a load fails, whatever is cached is served in its place.
 */
export type LoadStrategy = 'cache-first' | 'source-first' | 'stale-while-revalidate' | 'cache-only';

export interface CacheLoaderOptions<A, V> {
  // A cache made in place with no type argument is inferred as a cache of `undefined`, which must not widen `V`.
  /** Holds the values as they are, for `ttl + staleFor`. */
  cache: Cache<V | undefined>;
  /** Asks the source. `signal` aborts once every caller has given up; `attempt` counts from 1. */
  load: (arg: A, context: { signal: AbortSignal; attempt: number }) => V | Promise<V>;
  /**
   * How long a value is fresh, or a function that says so for each loaded value, where 0 or less means not at all.
   * Default: for as long as the cache keeps it.
   */
  ttl?: Duration | ((value: V, arg: A) => Duration);
  /** How long it is then kept as stale, or `Infinity`. Needs `ttl`. Default 0. */
  staleFor?: Duration;
  /** Default `'cache-first'`. */
  strategy?: LoadStrategy;
  /** How often to try a failed load again, as a number or in detail. Default: never. */
  retry?: Quantity | RetryOptions<A>;
  /** Whether to store a loaded value. Default: all but `undefined`, which is never stored. */
  shouldCache?: (value: V, arg: A) => boolean | Promise<boolean>;
  /** An argument's key. Default: a string itself; arrays and plain objects by their contents. */
  key?: (arg: A) => string;
  /**
   * Shares each load with the other processes that use the same folder. The cache must be a `ValueCache` or a
   * `SecureCache`, or have one as a level. Default `false`.
   */
  acrossProcesses?: boolean;
  /** Told of a failing cache, and of a failed background load. Without it, each kind gives one process warning. */
  onError?: (error: LarderError) => void;
}

export interface RetryOptions<A> {
  /** Attempts after the first. Default 2. */
  retries?: Quantity;
  /** The time before the first retry. Default 100 milliseconds. */
  delay?: Duration;
  /** What each further delay is multiplied by. Default 2. */
  factor?: number;
  /** The longest delay. Default 30 seconds. */
  maxDelay?: Duration;
  /** Told of every failed attempt; `retryIn` is `undefined` for the last. Throw to fail the load without more retries. */
  onFailedAttempt?: (failure: { error: unknown; arg: A; attempt: number; retryIn: number | undefined }) => unknown;
}

export interface LoadOptions {
  /** Makes this call reject with the signal's reason. A load that others wait for goes on. */
  signal?: AbortSignal;
  /** Starts a new load whatever is cached or under way, and rejects if it fails. */
  refresh?: boolean;
  /** In place of the loader's own, for this call. */
  strategy?: LoadStrategy;
}

export interface LoadManyOptions extends LoadOptions {
  /** How many arguments are worked on at once. Default 8. */
  concurrency?: Quantity;
  /** Settles each argument by itself, as `Promise.allSettled` does. Default: the first failure rejects the call. */
  partial?: boolean;
}

export interface LoadResult<V> {
  value: V;
  /** Fresh from the `'cache'`; `'stale'` from it; just loaded from the `'source'`; or cached, as a `'fallback'`. */
  source: 'cache' | 'stale' | 'source' | 'fallback';
  /** With `'fallback'`: why the load failed. */
  error?: unknown;
}
