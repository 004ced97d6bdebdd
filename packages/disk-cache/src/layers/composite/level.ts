import type { LarderError } from '../../index.js';
import { type Cache, type CacheEntry, readEntry } from '../cache.js';
import { ChangeQueue } from '../change-queue.js';
import { isRefusal } from '../checks.js';
import { type BreakerSettings, CircuitBreaker, SKIPPED } from './circuit-breaker.js';

/** Bounds the memory that a long outage costs. Past it, the oldest missed writes are forgotten. */
const MOST_MISSED_KEYS = 100_000;

/**
 * One level of a CompositeCache, made safe to rely on: no call rejects or hangs, changes to a key reach the level
 * in call order, and what it holds for a key whose change it missed is never read, but removed once it answers again.
 */
export class Level<V> {
  readonly #cache: Cache<V>;
  readonly #breaker: CircuitBreaker;
  readonly #queue = new ChangeQueue();
  /** What the level missed. The tokens tell a call that ends late whether it is still the latest word. */
  readonly #missedKeys = new Map<string, symbol>();
  #missedClear: symbol | undefined;
  #isCatchingUp = false;

  constructor(cache: Cache<V>, settings: BreakerSettings) {
    this.#cache = cache;
    this.#breaker = new CircuitBreaker(settings);
  }

  getEntry(key: string): Promise<CacheEntry<V> | undefined> {
    return this.#read(key, () => readEntry(this.#cache, key));
  }

  async has(key: string): Promise<boolean> {
    return (await this.#read(key, () => this.#cache.has(key))) ?? false;
  }

  /** Resolves whether the value was kept, or the error with which the level refused it. */
  set(key: string, value: V, ttl: number | undefined): Promise<boolean | LarderError> {
    this.#catchUp();
    return this.#change(key, 'set', async () => {
      try {
        return await this.#cache.set(key, value, { ttl });
      } catch (error) {
        if (isRefusal(error)) return error;
        throw error;
      }
    });
  }

  /** Copies in what a lower level holds, for the rest of its lifetime. */
  async fill(key: string, { value, expiresAt }: CacheEntry<V>): Promise<void> {
    // An unreachable level is not made to answer for a copy: it has missed no change.
    if (this.#breaker.isResting) return;
    await this.#change(key, 'set', () => {
      const ttl = expiresAt === undefined ? undefined : expiresAt - Date.now();
      return ttl === undefined || ttl > 0 ? this.#cache.set(key, value, { ttl }) : this.#cache.remove(key);
    });
  }

  remove(key: string): Promise<boolean> {
    this.#catchUp();
    return this.#remove(key);
  }

  clear(): Promise<void> {
    return this.#clear(Symbol());
  }

  async *keys(): AsyncIterableIterator<string> {
    this.#catchUp();
    await this.#queue.clearing;
    if (this.#missedClear) return;
    let keys: AsyncIterator<string> | undefined;
    const next = (): Promise<IteratorResult<string>> => {
      keys ??= this.#cache.keys()[Symbol.asyncIterator]();
      return keys.next();
    };
    try {
      for (;;) {
        const step = await this.#breaker.call(next);
        if (step === SKIPPED || step.done) return;
        if (!this.#missedKeys.has(step.value)) yield step.value;
      }
    } finally {
      await this.#breaker.call(async () => keys?.return?.());
    }
  }

  async #read<T>(key: string, action: () => Promise<T>): Promise<T | undefined> {
    this.#catchUp();
    const earlier = this.#queue.pending(key);
    if (earlier) await earlier;
    if (this.#missedClear || this.#missedKeys.has(key)) return undefined;
    const result = await this.#breaker.call(action);
    return result === SKIPPED ? undefined : result;
  }

  #remove(key: string): Promise<boolean> {
    return this.#change(key, 'remove', () => this.#cache.remove(key));
  }

  #change<T>(key: string, kind: 'set' | 'remove', action: () => Promise<T>): Promise<T | false> {
    const token = Symbol();
    const onLate = (succeeded: boolean): void => {
      const isLatest = this.#missedKeys.get(key) === token && !this.#queue.isChanging(key);
      if (isLatest && succeeded) this.#missedKeys.delete(key);
      // The value may have landed on top of a newer change.
      if (!isLatest && kind === 'set') void this.#remove(key);
    };
    return this.#queue.change(key, async () => {
      const result = await this.#breaker.call(action, onLate);
      if (result === SKIPPED) this.#miss(key, token);
      // A refusal leaves the level as it was.
      else if (!isRefusal(result)) this.#missedKeys.delete(key);
      return result === SKIPPED ? false : result;
    });
  }

  #miss(key: string, token: symbol): void {
    this.#missedKeys.delete(key);
    this.#missedKeys.set(key, token);
    if (this.#missedKeys.size <= MOST_MISSED_KEYS) return;
    // A batch at a time: finding the first key of a Map gets slower with every key deleted before it.
    for (const oldest of this.#missedKeys.keys()) {
      if (this.#missedKeys.size <= MOST_MISSED_KEYS * 0.9) break;
      this.#missedKeys.delete(oldest);
    }
  }

  #clear(token: symbol): Promise<void> {
    const onLate = (succeeded: boolean): void => {
      if (succeeded && this.#missedClear === token) this.#missedClear = undefined;
    };
    return this.#queue.clear(async () => {
      this.#missedKeys.clear();
      this.#missedClear = token;
      if ((await this.#breaker.call(() => this.#cache.clear(), onLate)) !== SKIPPED) this.#missedClear = undefined;
    });
  }

  /** Repeats a missed clear and removes the missed keys, in the background, up to the first call that fails. */
  #catchUp(): void {
    if (!this.#missedClear && this.#missedKeys.size === 0) return;
    if (this.#isCatchingUp || this.#queue.clearing || this.#breaker.isResting) return;
    if (this.#missedClear) void this.#clear(this.#missedClear);
    else void this.#removeMissedKeys();
  }

  async #removeMissedKeys(): Promise<void> {
    this.#isCatchingUp = true;
    for (const key of this.#missedKeys.keys()) {
      if (this.#queue.isChanging(key)) continue;
      await this.#remove(key);
      if (this.#missedKeys.has(key)) break;
    }
    this.#isCatchingUp = false;
  }
}
