import { LarderError } from '../../index.js';
import { type Cache, readEntry } from '../cache.js';
import {
  checkAtLeast,
  checkCache,
  checkCallbacks,
  checkCount,
  checkKey,
  checkOptions,
  hasMethods,
  invalidArgument,
  isRefusal,
  messageOf,
} from '../checks.js';
import { createReporter } from '../reporter.js';
import { unlessAborted } from './abort.js';
import { defaultKey } from './default-key.js';
import { Flight, type Slot, Slots } from './flights.js';
import { mapBounded } from './map-bounded.js';
import { createRetrier, type Retrier } from './retry.js';
import type { CacheLoaderOptions, LoadManyOptions, LoadOptions, LoadResult, LoadStrategy } from './types.js';

/** A failure of the source is an outcome, since a cached value may stand in for it. A caller's mistake rejects. */
type Outcome<V> = { value: V } | { error: unknown };

const STRATEGIES: readonly LoadStrategy[] = ['cache-first', 'source-first', 'stale-while-revalidate', 'cache-only'];

/** Freshness is counted back from a value's expiry, so even `staleFor: Infinity` needs an expiry. */
const CENTURY = 100 * 365 * 24 * 60 * 60 * 1000;

function checkLoadOptions(options: LoadOptions): void {
  checkOptions(options, '{ signal }');
  const { strategy, signal } = options;
  if (strategy !== undefined && !STRATEGIES.includes(strategy)) {
    throw invalidArgument(`strategy must be one of ${STRATEGIES.join(', ')}.`);
  }
  if (signal !== undefined && !hasMethods(signal, ['throwIfAborted'])) {
    throw invalidArgument('signal must be an AbortSignal.');
  }
}

/** Reads through a cache to a slow source, with one load at a time for each key. */
export class CacheLoader<A, V> {
  readonly #cache: Cache<V>;
  readonly #load: CacheLoaderOptions<A, V>['load'];
  readonly #shouldCache: CacheLoaderOptions<A, V>['shouldCache'];
  readonly #key: (arg: A) => string;
  readonly #ttl: number | undefined;
  readonly #staleFor: number;
  readonly #strategy: LoadStrategy;
  readonly #withRetries: Retrier<A>;
  readonly #report: (error: LarderError) => void;
  readonly #slots = new Slots<Outcome<V>>();
  readonly #inBackground = new WeakSet<Flight<Outcome<V>>>();

  constructor(options: CacheLoaderOptions<A, V>) {
    checkOptions(options, '{ cache, load }');
    const {
      cache,
      load,
      ttl,
      staleFor = 0,
      strategy = 'cache-first',
      shouldCache,
      key = defaultKey,
      onError,
    } = options;
    checkCache('cache', cache);
    checkCallbacks({ load: load ?? null, shouldCache, key, onError });
    checkLoadOptions({ strategy });
    checkAtLeast('staleFor', staleFor, 0);
    if (ttl !== undefined) checkAtLeast('ttl', ttl, 0);
    if (staleFor > 0 && ttl === undefined) throw invalidArgument('staleFor needs a ttl, after which a value is stale.');
    if (staleFor > 0 && !cache.getEntry) throw invalidArgument('staleFor needs a cache that has getEntry().');
    this.#cache = cache;
    this.#load = load;
    this.#shouldCache = shouldCache;
    this.#key = key;
    this.#ttl = ttl;
    this.#staleFor = ttl === Infinity ? 0 : Math.min(staleFor, CENTURY);
    this.#strategy = strategy;
    this.#withRetries = createRetrier(options.retry);
    this.#report = createReporter(onError);
  }

  /** For several arguments, pass an array or an object. */
  async get(arg: A, options: LoadOptions = {}): Promise<LoadResult<V>> {
    checkLoadOptions(options);
    const { signal, refresh = false, strategy = this.#strategy } = options;
    signal?.throwIfAborted();
    const key = this.#keyOf(arg);
    return this.#slots.use(key, async (slot) => {
      // A load that lands while the cache is being read is still this call's load. One that landed before is not.
      const landedBefore = slot.latest?.hasLanded ? slot.latest : undefined;
      const flight = (): Flight<Outcome<V>> => {
        const { latest } = slot;
        const canJoin = latest && latest !== landedBefore && !latest.isAborted && !refresh;
        return canJoin ? latest : this.#startLoad(key, arg, slot);
      };

      if (!refresh && strategy !== 'source-first') {
        const cached = await unlessAborted(this.#readCache(key), signal);
        if (cached?.source === 'cache' || (cached && strategy === 'cache-only')) return cached;
        if (strategy === 'cache-only') {
          throw new LarderError('ERR_ABSENT', "Nothing is cached for this argument, and 'cache-only' does not load.");
        }
        if (cached && strategy === 'stale-while-revalidate') {
          this.#finishInBackground(flight());
          return cached;
        }
      }

      signal?.throwIfAborted();
      const outcome = await flight().join(signal);
      if ('value' in outcome) return { value: outcome.value, source: 'source' };
      // Read now, not before the load: the value may have expired or been removed meanwhile.
      const fallback = refresh ? undefined : await unlessAborted(this.#readCache(key), signal);
      if (!fallback) throw outcome.error;
      return { value: fallback.value, source: 'fallback', error: outcome.error };
    });
  }

  /** Gives the results in the order of the arguments. */
  getMany(args: Iterable<A>, options?: LoadManyOptions & { partial?: false }): Promise<LoadResult<V>[]>;
  getMany(
    args: Iterable<A>,
    options: LoadManyOptions & { partial: true },
  ): Promise<PromiseSettledResult<LoadResult<V>>[]>;
  async getMany(args: Iterable<A>, options: LoadManyOptions = {}): Promise<unknown[]> {
    checkLoadOptions(options);
    const { concurrency = 8, partial = false, signal, refresh, strategy } = options;
    checkCount('concurrency', concurrency, 1);
    if (typeof args !== 'object' || typeof args?.[Symbol.iterator] !== 'function') {
      throw invalidArgument('getMany takes an array, or another iterable, of arguments.');
    }
    return mapBounded([...args], concurrency, signal, async (arg, batchSignal) => {
      const result = this.get(arg, { signal: batchSignal, refresh, strategy });
      return partial ? (await Promise.allSettled([result]))[0] : result;
    });
  }

  /** Removes an argument's value, and keeps a load that is under way from storing one. */
  async remove(arg: A): Promise<boolean> {
    const key = this.#keyOf(arg);
    return this.#slots.use(key, (slot) => {
      slot.latest = undefined;
      return this.#cache.remove(key);
    });
  }

  #keyOf(arg: A): string {
    const key = this.#key(arg);
    checkKey(key);
    return key;
  }

  #startLoad(key: string, arg: A, slot: Slot<Outcome<V>>): Flight<Outcome<V>> {
    slot.latest = new Flight((signal, flight) =>
      this.#slots.use(key, async (): Promise<Outcome<V>> => {
        let value: V;
        try {
          value = await this.#withRetries(arg, signal, (attempt) => this.#load(arg, { signal, attempt }));
        } catch (error) {
          return { error };
        }
        const isWanted = value !== undefined && (!this.#shouldCache || (await this.#shouldCache(value, arg)));
        if (isWanted && slot.latest === flight) await this.#writeCache(key, value);
        return { value };
      }),
    );
    return slot.latest;
  }

  #finishInBackground(flight: Flight<Outcome<V>>): void {
    if (this.#inBackground.has(flight)) return;
    this.#inBackground.add(flight);
    const report = (cause: unknown): void =>
      this.#report(
        new LarderError('ERR_LOAD_FAILED', `Reloading a stale value failed: ${messageOf(cause)}`, { cause }),
      );
    flight.join(undefined).then((outcome) => 'error' in outcome && report(outcome.error), report);
  }

  async #readCache(key: string): Promise<LoadResult<V> | undefined> {
    try {
      const entry = await readEntry(this.#cache, key);
      if (!entry) return undefined;
      const freshUntil = (entry.expiresAt ?? Infinity) - this.#staleFor;
      const isStale = this.#ttl === 0 || (this.#staleFor > 0 && Date.now() >= freshUntil);
      return { value: entry.value, source: isStale ? 'stale' : 'cache' };
    } catch (error) {
      this.#cacheFailed(error);
      return undefined;
    }
  }

  async #writeCache(key: string, value: V): Promise<void> {
    const ttl = this.#ttl === undefined ? undefined : this.#ttl + this.#staleFor;
    if (ttl === 0) return;
    try {
      await this.#cache.set(key, value, { ttl });
    } catch (error) {
      this.#cacheFailed(error);
    }
  }

  #cacheFailed(cause: unknown): void {
    if (isRefusal(cause)) throw cause;
    this.#report(new LarderError('ERR_LEVEL_FAILED', `The loader's cache failed: ${messageOf(cause)}`, { cause }));
  }
}
