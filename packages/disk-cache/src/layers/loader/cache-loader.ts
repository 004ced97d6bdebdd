import { unlessAborted } from '../../cache/abort.js';
import { layerAccess } from '../../cache/layer-access.js';
import type { Turn } from '../../cache/load-turns.js';
import { LarderError } from '../../index.js';
import { checkCount } from '../../platform/quantities.js';
import { type Cache, type CacheEntry, readEntry } from '../cache.js';
import { checkKey, invalidArgument, isRefusal, messageOf } from '../checks.js';
import { createReporter } from '../reporter.js';
import { type SharedEntry, type Traits, traitsOf } from '../traits.js';
import { defaultKey } from './default-key.js';
import { disown, Flight, type Slot, Slots } from './flights.js';
import { Freshness } from './freshness.js';
import { mapBounded } from './map-bounded.js';
import { checkGetManyOptions, checkGetOptions, checkLoaderOptions } from './options.js';
import { createRetrier, type Retrier } from './retry.js';
import type { CacheLoaderOptions, LoadManyOptions, LoadOptions, LoadResult, LoadStrategy } from './types.js';

/** A failure of the source is an outcome, since a cached value may stand in for it. A caller's mistake rejects. */
type Outcome<V> = LoadResult<V> | { error: unknown };

/** What the call that starts a load asks for. */
interface Request<A> {
  key: string;
  arg: A;
  refresh: boolean;
  strategy: LoadStrategy;
}

/** Reads through a cache to a slow source, with one load at a time for each key. */
export class CacheLoader<A, V> {
  readonly #cache: Cache<V>;
  readonly #load: CacheLoaderOptions<A, V>['load'];
  readonly #shouldCache: CacheLoaderOptions<A, V>['shouldCache'];
  readonly #key: (arg: A) => string;
  readonly #freshness: Freshness<A, V>;
  readonly #strategy: LoadStrategy;
  readonly #withRetries: Retrier<A>;
  readonly #report: (error: LarderError) => void;
  /** Set if loads are shared between processes. */
  readonly #locate: Traits<V>['locate'];
  readonly #slots = new Slots<Outcome<V>>();
  readonly #inBackground = new WeakSet<Flight<Outcome<V>>>();

  constructor(options: CacheLoaderOptions<A, V>) {
    checkLoaderOptions(options);
    const { cache, load, strategy = 'cache-first', shouldCache, key = defaultKey, acrossProcesses } = options;
    this.#cache = cache as Cache<V>;
    this.#load = load;
    this.#shouldCache = shouldCache;
    this.#key = key;
    this.#freshness = new Freshness(options);
    this.#strategy = strategy;
    this.#withRetries = createRetrier(options.retry);
    this.#report = createReporter(options.onError);
    this.#locate = acrossProcesses && !this.#freshness.keepsNothing ? traitsOf<V>(cache).locate : undefined;
  }

  /** For several arguments, pass an array or an object. */
  async get(arg: A, options: LoadOptions = {}): Promise<LoadResult<V>> {
    checkGetOptions(options);
    const { signal, refresh = false, strategy = this.#strategy } = options;
    signal?.throwIfAborted();
    const key = this.#keyOf(arg);
    return this.#slots.use(key, async (slot) => {
      // A load that lands while the cache is being read is still this call's load. One that landed before is not.
      const landedBefore = slot.latest?.hasLanded ? slot.latest : undefined;
      const flight = (): Flight<Outcome<V>> => {
        const { latest } = slot;
        const canJoin = latest && latest !== landedBefore && !latest.isAborted && !refresh;
        return canJoin ? latest : this.#startLoad({ key, arg, refresh, strategy }, slot);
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
      if ('value' in outcome) return { ...outcome };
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
    checkGetManyOptions(options);
    const { partial = false, signal, refresh, strategy } = options;
    const concurrency = checkCount('concurrency', options.concurrency ?? 8, { infinity: true });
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
      disown(slot);
      return this.#cache.remove(key);
    });
  }

  /** @internal Keeps every load that is under way from storing its value. */
  disownLoads(): void {
    this.#slots.disownAll();
  }

  #keyOf(arg: A): string {
    const key = this.#key(arg);
    checkKey(key);
    return key;
  }

  #startLoad(request: Request<A>, slot: Slot<Outcome<V>>): Flight<Outcome<V>> {
    slot.latest = new Flight((signal, flight) =>
      this.#slots.use(request.key, async (): Promise<Outcome<V>> => {
        const isLatest = (): boolean => slot.latest === flight;
        const turn = this.#locate && (await this.#awaitTurn(this.#locate, request, signal));
        if (!turn) return this.#loadAndStore(request, signal, isLatest);
        if ('found' in turn) return turn.found;

        // Nobody should wait for a load that will store nothing, or that all its callers have left.
        if (isLatest() && !signal.aborted) slot.turn = turn;
        else void turn.end('aborted');
        signal.throwIfAborted();
        signal.addEventListener('abort', () => void turn.end('aborted'));
        try {
          return await this.#loadAndStore(request, signal, isLatest, turn);
        } finally {
          await turn.end('not-kept');
        }
      }),
    );
    return slot.latest;
  }

  /** Gives the result of another's load, or this one's turn. Gives nothing if the cache fails. */
  async #awaitTurn(
    locate: (key: string) => SharedEntry<V>,
    { key, refresh, strategy }: Request<A>,
    signal: AbortSignal,
  ): Promise<{ found: LoadResult<V> } | Turn | undefined> {
    try {
      const { disk, name, read } = locate(key);
      const find = async (isNew: boolean): Promise<LoadResult<V> | undefined> => {
        const cached = this.#resultOf(await read());
        if (cached?.source === 'cache' && strategy !== 'source-first') return cached;
        return cached && isNew ? { value: cached.value, source: 'source' } : undefined;
      };
      const turns = layerAccess(disk)?.turns();
      return await (refresh ? turns?.seize(name) : turns?.wait(name, find, signal));
    } catch (error) {
      signal.throwIfAborted();
      this.#cacheFailed(error);
      return undefined;
    }
  }

  async #loadAndStore(
    { key, arg }: Request<A>,
    signal: AbortSignal,
    isLatest: () => boolean,
    turn?: Turn,
  ): Promise<Outcome<V>> {
    let value: V;
    try {
      value = await this.#withRetries(arg, signal, (attempt) => this.#load(arg, { signal, attempt }));
    } catch (error) {
      await turn?.end('failed');
      return { error };
    }
    const isWanted = value !== undefined && (!this.#shouldCache || (await this.#shouldCache(value, arg)));
    const ttl = isWanted ? this.#freshness.lifetimeOf(value, arg) : 0;
    try {
      const isOvertaken = turn !== undefined && ttl !== 0 && (await turn.isOvertaken());
      const isStored = isOvertaken || (ttl !== 0 && isLatest() && (await this.#cache.set(key, value, { ttl })));
      // A level in memory may have kept what the disk did not.
      if (isStored && turn && (await turn.hasValue())) await turn.end('stored');
    } catch (error) {
      this.#cacheFailed(error);
    }
    return { value, source: 'source' };
  }

  #finishInBackground(flight: Flight<Outcome<V>>): void {
    if (this.#inBackground.has(flight)) return;
    this.#inBackground.add(flight);
    const report = (cause: unknown): void =>
      this.#report(
        new LarderError('ERR_LOAD_FAILED', `Reloading a stale value failed: ${messageOf(cause)}`, { cause }),
      );
    flight.join(undefined).then((outcome) => !('value' in outcome) && report(outcome.error), report);
  }

  async #readCache(key: string): Promise<LoadResult<V> | undefined> {
    try {
      return this.#resultOf(await readEntry(this.#cache, key));
    } catch (error) {
      this.#cacheFailed(error);
      return undefined;
    }
  }

  #resultOf(entry: CacheEntry<V> | undefined): LoadResult<V> | undefined {
    return entry && { value: entry.value, source: this.#freshness.isStale(entry) ? 'stale' : 'cache' };
  }

  #cacheFailed(cause: unknown): void {
    if (isRefusal(cause)) throw cause;
    this.#report(new LarderError('ERR_LEVEL_FAILED', `The loader's cache failed: ${messageOf(cause)}`, { cause }));
  }
}
