import type { DiskLruCache, DiskLruCacheOptions, LarderError } from '../../index.js';
import type { Cache } from '../cache.js';
import type { CacheLoaderOptions } from '../loader/types.js';

/** `A` is the list of the function's arguments, and `V` is its awaited result. */
export interface MemoizeOptions<A extends unknown[], V>
  extends Omit<DiskLruCacheOptions, 'keyFormat' | 'ttl' | 'onError'>,
    Pick<CacheLoaderOptions<A, V>, 'ttl' | 'staleFor' | 'strategy' | 'retry' | 'shouldCache'> {
  /** Names the function, so that two functions never share results. */
  namespace: string;
  /** Instead of `directory` or `name`: a cache that stays yours to close. */
  cache?: DiskLruCache | Cache<V | undefined> | Cache<unknown>;
  /** Change it when the function changes. Results stored under another value are misses. */
  version?: string | number;
  /** The key of a call. Default: made from the contents of all its arguments. */
  key?: (...args: A) => string;
  /** Told of a result that was not stored, and of a failing cache. Without it, each kind gives one process warning. */
  onError?: (error: LarderError) => void;
}

// An async function keeps its own type, with its overloads and type parameters. Comparing the keys leaves out `any`,
// and promises with methods of their own.
/** A function that takes what `F` takes, and resolves what `F` gives. */
export type Memoized<F extends (...args: never[]) => unknown> = ([ReturnType<F>, keyof ReturnType<F>] extends [
  Promise<unknown>,
  keyof Promise<unknown>,
]
  ? F
  : (...args: Parameters<F>) => Promise<Awaited<ReturnType<F>>>) & {
  /** Calls the function whatever is stored, and stores its result. If it fails, the stored result stays. */
  refresh(...args: Parameters<F>): Promise<Awaited<ReturnType<F>>>;
  /** Forgets the result of these arguments, and resolves whether there was one. */
  remove(...args: Parameters<F>): Promise<boolean>;
  /** Forgets every result in the namespace, of every `version`. */
  clear(): Promise<void>;
};
