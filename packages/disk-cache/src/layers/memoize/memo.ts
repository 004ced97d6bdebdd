import { LarderError } from '../../index.js';
import type { Cache } from '../cache.js';
import { checkKey, isDiskCache } from '../checks.js';
import { CacheLoader } from '../loader/cache-loader.js';
import { defaultKey, keyOfArguments } from '../loader/default-key.js';
import { Freshness } from '../loader/freshness.js';
import { createRetrier, type Retrier } from '../loader/retry.js';
import type { LoadOptions } from '../loader/types.js';
import { createReporter } from '../reporter.js';
import { traitsOf } from '../traits.js';
import { Directory } from './directories.js';
import { checkMemoizeOptions } from './options.js';
import { type Result, sharedResult } from './result.js';
import { fromStored, ResultCache } from './result-cache.js';
import { snapshot } from './snapshot.js';
import type { MemoizeOptions } from './types.js';

/** Starts every default key but that of a plain string. */
const MARK = 'args:';

interface Call<A> {
  readonly key: string;
  args: A;
  /** The arguments as they were when the key was made, if they can be copied. */
  readonly original: A;
  /** Known once the function is about to be called. */
  matchesKey?: boolean;
}

interface Parts<A, V> {
  readonly results: ResultCache<V>;
  readonly loader: CacheLoader<Call<A>, Result<V>>;
  /** Whether hits go past the loader, whose bookkeeping costs a third as much as a read from the disk. */
  readonly hasShortcut: boolean;
}

/** The workings of one memoized function: a loader over its results. */
export class Memo<A extends unknown[], V> {
  readonly #fn: (...args: A) => V | Promise<V>;
  readonly #options: MemoizeOptions<A, V>;
  readonly #versionPrefix: string;
  readonly #withRetries: Retrier<A>;
  readonly #report: (error: LarderError) => void;
  readonly #openResults: () => Promise<ResultCache<V>>;
  #parts: Parts<A, V> | undefined;

  constructor(fn: (...args: A) => V | Promise<V>, options: MemoizeOptions<A, V>) {
    const diskOptions = checkMemoizeOptions(fn, options);
    const { namespace, version, cache, onError } = options;
    this.#fn = fn;
    this.#options = { ...options };
    // No key of a call starts like this, so versions never meet.
    this.#versionPrefix = version === undefined ? '' : `${MARK}v${JSON.stringify(version)}:`;
    this.#withRetries = createRetrier(options.retry);
    this.#report = createReporter(onError);

    const settings = { namespace, report: this.#report, freshness: new Freshness(options) };
    if (cache === undefined) {
      const directory = Directory.join(diskOptions, namespace, { onError, report: this.#report });
      this.#openResults = async () => ResultCache.onDisk(await directory.open(), settings);
    } else if (isDiskCache(cache)) {
      this.#openResults = async () => ResultCache.onDisk(cache, settings);
    } else {
      this.#openResults = async () => ResultCache.in(cache as Cache<V>, settings);
    }
  }

  async call(args: A, options: LoadOptions): Promise<V> {
    const call = this.#callOf(args);
    const { loader, results, hasShortcut } = this.#parts ?? (await this.#open());
    try {
      const stored = hasShortcut && !options.refresh ? await results.readFresh(call.key) : undefined;
      if (stored !== undefined) return fromStored(stored);
    } catch {
      // The loader meets the same failure, and reports it.
    }
    const { value: result } = await loader.get(call, options);
    if (result.take) return result.take();
    // A result that cannot be copied, such as a stream, serves one caller only.
    return result.madeFor === call ? result.value : this.#run(call, new AbortController().signal);
  }

  async remove(args: A): Promise<boolean> {
    const call = this.#callOf(args);
    const { loader } = this.#parts ?? (await this.#open());
    return loader.remove(call);
  }

  async clear(): Promise<void> {
    const { loader, results } = this.#parts ?? (await this.#open());
    loader.disownLoads();
    await results.clear();
  }

  async #open(): Promise<Parts<A, V>> {
    const results = await this.#openResults();
    const { ttl, staleFor, strategy, shouldCache } = this.#options;
    this.#parts ??= {
      results,
      hasShortcut: strategy !== 'source-first' && results.isQuickToRead,
      loader: new CacheLoader<Call<A>, Result<V>>({
        cache: results,
        key: (call) => call.key,
        load: async (call, { signal }) => {
          const value = await this.#run(call, signal);
          if (call.matchesKey) return sharedResult(value, results.codec, call);
          const reason = 'its arguments were changed before the function was called. Leave them until the call ends.';
          return { value, madeFor: call, refusal: new LarderError('ERR_INVALID_ARGUMENT', reason) };
        },
        ttl: typeof ttl === 'function' ? ({ value }, { args }) => ttl(value, args) : ttl,
        shouldCache: shouldCache && (({ value }, { args }) => shouldCache(value, args)),
        staleFor,
        strategy,
        acrossProcesses: traitsOf(results).locate !== undefined,
        onError: this.#report,
      }),
    };
    return this.#parts;
  }

  #run(call: Call<A>, signal: AbortSignal): Promise<V> {
    const matching = [call.args, call.original].find((args) => this.#hasKey(args, call.key));
    call.args = matching ?? call.args;
    call.matchesKey = matching !== undefined;
    const fn = this.#fn;
    return this.#withRetries(call.args, signal, () => fn(...call.args));
  }

  #hasKey(args: A, key: string): boolean {
    try {
      return this.#keyOf(args) === key;
    } catch {
      return false;
    }
  }

  #callOf(args: A): Call<A> {
    return { key: this.#keyOf(args), args, original: this.#options.key ? args : snapshot(args) };
  }

  /** A lone string is its own key, which keeps it readable in the command's listing. */
  #keyOf(args: A): string {
    const { key } = this.#options;
    if (key) {
      const given = key(...args);
      checkKey(given);
      return this.#versionPrefix + defaultKey(given);
    }
    const [first] = args;
    const isPlainString = args.length === 1 && typeof first === 'string' && !first.startsWith(MARK);
    return this.#versionPrefix + (isPlainString ? first : keyOfArguments(args));
  }
}
