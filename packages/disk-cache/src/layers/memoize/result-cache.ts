import { type DiskLruCache, LarderError } from '../../index.js';
import { quote } from '../../platform/errors.js';
import { type Cache, type CacheEntry, readEntry, type SetOptions } from '../cache.js';
import { isRefusal, messageOf } from '../checks.js';
import { type Codec, exactCodec, resolveCodec } from '../codecs.js';
import type { Freshness } from '../loader/freshness.js';
import { TRAITS, type Traits, traitsOf } from '../traits.js';
import { ValueCache } from '../value-cache.js';
import { type Result, sharedResult, soleResult } from './result.js';

/** Stored for `undefined`, which a cache takes for a miss. A string that starts like it is stored with it in front. */
const UNDEFINED = '\0larder:undefined';

function toStored<V>(value: V): V {
  if (value === undefined) return UNDEFINED as V;
  return typeof value === 'string' && value.startsWith(UNDEFINED) ? ((UNDEFINED + value) as V) : value;
}

export function fromStored<V>(stored: V): V {
  if (typeof stored !== 'string' || !stored.startsWith(UNDEFINED)) return stored;
  return (stored === UNDEFINED ? undefined : stored.slice(UNDEFINED.length)) as V;
}

interface Settings {
  readonly namespace: string;
  readonly freshness: Pick<Freshness<unknown, unknown>, 'hasStalePeriod' | 'keepsNothing' | 'isStale'>;
  readonly report: (error: LarderError) => void;
}

/** One function's results in a cache, as its loader sees them. A result that cannot be stored is reported. */
export class ResultCache<V> implements Cache<Result<V>> {
  readonly codec: Codec<V>;
  readonly #cache: Cache<V>;
  readonly #traits: Traits<V>;
  /** Sets the namespace apart in a cache that others may use too. Empty in a `ValueCache` of its own. */
  readonly #prefix: string;
  readonly #settings: Settings;

  static onDisk<V>(disk: DiskLruCache, settings: Settings): ResultCache<V> {
    return new ResultCache(
      new ValueCache(disk, { namespace: settings.namespace, codec: exactCodec as Codec<V> }),
      '',
      settings,
    );
  }

  static in<V>(cache: Cache<V>, settings: Settings): ResultCache<V> {
    return new ResultCache(cache, `${JSON.stringify(settings.namespace)}:`, settings);
  }

  private constructor(cache: Cache<V>, prefix: string, settings: Settings) {
    this.#cache = cache;
    this.#traits = traitsOf(cache);
    const { codec = resolveCodec<V>() } = this.#traits;
    // The default codec would give back an instance of a class as a plain object, which is not the function's type.
    this.codec = codec === resolveCodec() ? (exactCodec as Codec<V>) : codec;
    this.#prefix = prefix;
    this.#settings = settings;
  }

  /** Whether it is on disk, where a miss is cheap to repeat, and what it reads is the reader's own. */
  get isQuickToRead(): boolean {
    const { givesCopies = false, locate } = this.#traits;
    return givesCopies && locate !== undefined && !this.#settings.freshness.keepsNothing;
  }

  /** Gives a fresh result as it is stored. Pass it through `fromStored`. */
  readFresh(key: string): Promise<V | undefined> {
    const { freshness } = this.#settings;
    if (!freshness.hasStalePeriod) return this.#cache.get(this.#prefix + key);
    const readQuickly = this.#prefix === '' ? this.#traits.readEntry : undefined;
    return (readQuickly?.(key) ?? readEntry(this.#cache, this.#prefix + key)).then((entry) =>
      entry && !freshness.isStale(entry) ? entry.value : undefined,
    );
  }

  async get(key: string): Promise<Result<V> | undefined> {
    return (await this.getEntry(key))?.value;
  }

  async getEntry(key: string): Promise<CacheEntry<Result<V>> | undefined> {
    const { givesCopies = false } = this.#traits;
    // Only a stale period gives the loader a use for the expiry, which costs a look of its own.
    if (this.#settings.freshness.hasStalePeriod) {
      return this.#toResult(await readEntry(this.#cache, this.#prefix + key), givesCopies);
    }
    const value = await this.#cache.get(this.#prefix + key);
    return value === undefined ? undefined : this.#toResult({ value, expiresAt: undefined }, givesCopies);
  }

  async set(key: string, result: Result<V>, options?: SetOptions): Promise<boolean> {
    const { value, take, refusal, size = 0 } = result;
    if (!take) return this.#refuse(key, refusal);
    try {
      const stored = toStored(this.#traits.givesCopies ? value : take());
      if (await this.#cache.set(this.#prefix + key, stored, options)) return true;
    } catch (error) {
      if (isRefusal(error)) return this.#refuse(key, error);
      throw error;
    }
    const disk = this.#traits.locate?.(this.#prefix + key).disk;
    if (disk && size >= disk.maxSize) {
      this.#reportUnstored('ERR_VALUE_TOO_LARGE', `it takes ${size} bytes, and maxSize is ${disk.maxSize}.`);
    } else {
      this.#reportUnstored('ERR_LEVEL_FAILED', disk?.stubReason ?? 'the cache did not keep it.');
    }
    return false;
  }

  has(key: string): Promise<boolean> {
    return this.#cache.has(this.#prefix + key);
  }

  remove(key: string): Promise<boolean> {
    return this.#cache.remove(this.#prefix + key);
  }

  async clear(): Promise<void> {
    if (this.#prefix === '') return this.#cache.clear();
    for await (const key of this.keys()) await this.remove(key);
  }

  async *keys(): AsyncIterableIterator<string> {
    for await (const key of this.#cache.keys()) {
      if (key.startsWith(this.#prefix)) yield key.slice(this.#prefix.length);
    }
  }

  [TRAITS](): Traits<Result<V>> {
    const { locate } = this.#traits;
    if (!locate) return {};
    return {
      locate: (key) => {
        const { disk, name, read } = locate(this.#prefix + key);
        // What a load finds goes to all of its callers.
        return { disk, name, read: async () => this.#toResult(await read(), false) };
      },
    };
  }

  #toResult(entry: CacheEntry<V> | undefined, isSole: boolean): CacheEntry<Result<V>> | undefined {
    if (!entry) return undefined;
    const value = fromStored(entry.value);
    const result = isSole ? soleResult(value) : sharedResult(value, this.codec);
    return result.take && { value: result, expiresAt: entry.expiresAt };
  }

  /** The previous result goes, as it does when the disk cannot take a new one: it is known to be out of date. */
  async #refuse(key: string, cause: unknown): Promise<false> {
    this.#reportUnstored('ERR_INVALID_VALUE', messageOf(cause), cause);
    await this.remove(key);
    return false;
  }

  #reportUnstored(code: LarderError['code'], reason: string, cause?: unknown): void {
    const { namespace, report } = this.#settings;
    report(new LarderError(code, `A result of ${quote(namespace)} was returned but not stored: ${reason}`, { cause }));
  }
}
