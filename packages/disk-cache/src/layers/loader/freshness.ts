import { checkDuration, type Duration } from '../../platform/quantities.js';
import type { CacheEntry } from '../cache.js';
import { hasMethods, invalidArgument } from '../checks.js';
import type { CacheLoaderOptions } from './types.js';

/** Freshness is counted back from a value's expiry, so even `staleFor: Infinity` needs an expiry. */
const CENTURY = 100 * 365 * 24 * 60 * 60 * 1000;
const ANY_TIME = { zero: true, infinity: true };

/** A loader's `ttl` and `staleFor`. A value is stored for their sum, and is stale in the last `staleFor` of it. */
export class Freshness<A, V> {
  readonly #ttl: number | ((value: V, arg: A) => Duration) | undefined;
  readonly #staleFor: number;

  constructor({ ttl, staleFor = 0, cache }: Pick<CacheLoaderOptions<A, V>, 'ttl' | 'staleFor'> & { cache?: object }) {
    const stalePeriod = checkDuration('staleFor', staleFor, ANY_TIME);
    if (stalePeriod > 0 && ttl === undefined) {
      throw invalidArgument('staleFor needs a ttl, after which a value is stale.');
    }
    const tellsExpiry = cache === undefined || hasMethods(cache, ['getEntry']) || hasMethods(cache, ['info', 'lease']);
    if (stalePeriod > 0 && !tellsExpiry) throw invalidArgument('staleFor needs a cache that has getEntry().');
    this.#ttl = ttl === undefined || typeof ttl === 'function' ? ttl : checkDuration('ttl', ttl, ANY_TIME);
    this.#staleFor = this.#ttl === Infinity ? 0 : Math.min(stalePeriod, CENTURY);
  }

  get hasStalePeriod(): boolean {
    return this.#staleFor > 0;
  }

  get keepsNothing(): boolean {
    return this.#ttl === 0 && this.#staleFor === 0;
  }

  /** How long to store a value: 0 for not at all, and `undefined` for the cache's default. */
  lifetimeOf(value: V, arg: A): number | undefined {
    const ttl = this.#ttl;
    if (typeof ttl !== 'function') return ttl === undefined ? undefined : ttl + this.#staleFor;
    const time = ttl(value, arg);
    // The time left to a deadline is negative once that has passed.
    const isPast = typeof time === 'number' && time < 0;
    return (isPast ? 0 : checkDuration('The result of ttl()', time, ANY_TIME)) + this.#staleFor;
  }

  isStale({ expiresAt = Infinity }: CacheEntry<V>): boolean {
    return this.#ttl === 0 || (this.#staleFor > 0 && Date.now() >= expiresAt - this.#staleFor);
  }
}
