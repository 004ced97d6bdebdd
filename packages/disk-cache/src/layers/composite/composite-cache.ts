import type { Duration, LarderError } from '../../index.js';
import { checkDuration } from '../../platform/quantities.js';
import { unknownOptionCheck } from '../../platform/unknown-options.js';
import type { Cache, CacheEntry, ExpiryOptions } from '../cache.js';
import {
  checkCache,
  checkCallbacks,
  checkKey,
  checkNoFilter,
  checkOptions,
  checkWrite,
  invalidArgument,
  isRefusal,
} from '../checks.js';
import { createReporter } from '../reporter.js';
import { TRAITS, type Traits, traitsOf } from '../traits.js';
import { Level } from './level.js';

export interface CompositeCacheOptions {
  /** How long one call to one level may take, or `Infinity`. Default 2 seconds. */
  timeout?: Duration;
  /** How long a level is left alone after a call to it timed out. Default 5 seconds. */
  retryAfter?: Duration;
  /** Told of each call that failed or timed out, and the level's index. Without it, each kind gives one warning. */
  onError?: (error: LarderError, level: number) => void;
}

const warnOfUnknown = unknownOptionCheck<CompositeCacheOptions>('CompositeCache', ['timeout', 'retryAfter', 'onError']);

/** The reads of one key that began since it was last changed. */
interface Reads {
  count: number;
}

/** Several caches as one, fastest first. Writes go to all; a read stops at the first hit and fills the levels above. */
export class CompositeCache<V = unknown> implements Cache<V> {
  /** The levels as they were given, to ask or clear one alone. */
  readonly levels: readonly Cache<V>[];
  readonly #levels: Level<V>[];
  /** A change takes its key out of here, which tells the reads under way that what they find is out of date. */
  readonly #reads = new Map<string, Reads>();

  // A level made in place with no type argument is inferred as a cache of `undefined`, which must not widen `V`.
  constructor(levels: readonly Cache<V | undefined>[], options: CompositeCacheOptions = {}) {
    if (!Array.isArray(levels) || levels.length === 0) {
      throw invalidArgument('CompositeCache needs an array of one or more caches, fastest first.');
    }
    checkOptions(options, '{ timeout, onError }');
    warnOfUnknown(options);
    const { timeout: givenTimeout = 2000, retryAfter: givenRest = 5000, onError } = options;
    const timeout = checkDuration('timeout', givenTimeout, { infinity: true });
    const retryAfter = checkDuration('retryAfter', givenRest, { zero: true, infinity: true });
    checkCallbacks({ onError });
    this.levels = Object.freeze([...levels]);
    this.#levels = this.levels.map((cache, index) => {
      const label = `Cache level ${index}`;
      checkCache(label, cache);
      const report = createReporter(onError);
      return new Level(cache, { label, timeout, retryAfter, report: (error) => report(error, index) });
    });
  }

  async get(key: string): Promise<V | undefined> {
    return (await this.getEntry(key))?.value;
  }

  getEntry(key: string): Promise<CacheEntry<V> | undefined> {
    return this.#readFrom(0, key);
  }

  async #readFrom(firstLevel: number, key: string): Promise<CacheEntry<V> | undefined> {
    checkKey(key);
    const reads = this.#reads.get(key) ?? { count: 0 };
    this.#reads.set(key, reads);
    reads.count++;
    try {
      for (const [index, level] of this.#levels.entries()) {
        const entry = index < firstLevel ? undefined : await level.getEntry(key);
        if (!entry) continue;
        if (index > 0 && this.#reads.get(key) === reads) {
          await Promise.all(this.#levels.slice(0, index).map((above) => above.fill(key, entry)));
        }
        return entry;
      }
      return undefined;
    } finally {
      if (--reads.count === 0 && this.#reads.get(key) === reads) this.#reads.delete(key);
    }
  }

  /** Resolves whether any level kept the value. */
  async set(key: string, value: V, options?: ExpiryOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options);
    this.#reads.delete(key);
    const results = await Promise.all(this.#levels.map((level) => level.set(key, value, ttl)));
    const refusal = results.find(isRefusal);
    if (!refusal) return results.includes(true);
    // The level that refused still has the previous value, so the others must not answer with the new one.
    this.#reads.delete(key);
    await Promise.all(this.#levels.map((level, index) => results[index] === true && level.remove(key)));
    throw refusal;
  }

  async has(key: string): Promise<boolean> {
    checkKey(key);
    for (const level of this.#levels) {
      if (await level.has(key)) return true;
    }
    return false;
  }

  async remove(key: string): Promise<boolean> {
    checkKey(key);
    this.#reads.delete(key);
    return (await Promise.all(this.#levels.map((level) => level.remove(key)))).includes(true);
  }

  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    checkNoFilter(filter);
    this.#reads.clear();
    await Promise.all(this.#levels.map((level) => level.clear()));
  }

  /** The keys of all levels, each once. */
  async *keys(): AsyncIterableIterator<string> {
    const seen = new Set<string>();
    for (const level of this.#levels) {
      for await (const key of level.keys()) {
        if (seen.has(key)) continue;
        seen.add(key);
        yield key;
      }
    }
  }

  /** @internal */
  [TRAITS](): Traits<V> {
    const traits = this.levels.map(traitsOf);
    const shared = traits.findIndex(({ locate }) => locate !== undefined);
    const locate = traits[shared]?.locate;
    return {
      codec: traits.find(({ codec }) => codec !== undefined)?.codec,
      givesCopies: traits.every(({ givesCopies }) => givesCopies),
      locate: locate && ((key) => ({ ...locate(key), read: () => this.#readFrom(shared, key) })),
    };
  }
}
