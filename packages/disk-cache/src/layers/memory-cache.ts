import { serialize } from 'node:v8';
import type { LRUCache } from 'lru-cache';
import { checkCount, checkDuration, checkSize, type Duration, type Quantity } from '../platform/quantities.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import type { Cache, CacheEntry, ExpiryOptions } from './cache.js';
import { checkCallbacks, checkKey, checkNoFilter, checkOptions, checkWrite, invalidArgument } from './checks.js';
import { encodeValue, resolveCodec } from './codecs.js';

export interface MemoryCacheOptions<V> {
  /** Bound on the number of entries. Default 1,000, or none if `maxSize` is given. */
  maxEntries?: Quantity;
  /** Bound on the bytes of values, as `sizeOf` counts them. Default: none. */
  maxSize?: Quantity;
  /** The longest that a value stays, even if it was set with a longer `ttl`. Default: no limit. */
  ttl?: Duration;
  /** A value's bytes, for `maxSize`. Default: the length of bytes or of UTF-8 text, else that of the value serialized. */
  sizeOf?: (value: V) => number;
}

interface Held<V> extends CacheEntry<V> {
  /** When this cache lets go of the value, which may be before it expires. */
  heldUntil: number;
}

const DEFAULT_MAX_ENTRIES = 1000;

const UNLIMITED = { infinity: true };

const warnOfUnknown = unknownOptionCheck<MemoryCacheOptions<unknown>>('MemoryCache', [
  'maxEntries',
  'maxSize',
  'ttl',
  'sizeOf',
]);

function byteSize(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  if (ArrayBuffer.isView(value)) return value.byteLength;
  try {
    // The value is only measured, so its parts need not survive a copy. A Response or the like would count as empty.
    if (!(Symbol.toStringTag in Object(value))) return serialize(value).length;
  } catch {
    // The codec's refusal names the part.
  }
  return encodeValue(resolveCodec(), value).length;
}

/** A bounded LRU in this process. It keeps the values themselves, not copies: treat them as read-only. */
export class MemoryCache<V = unknown> implements Cache<V> {
  readonly #lru: LRUCache<string, Held<V>>;
  readonly #maxEntries: number;
  readonly #ttl: number;
  readonly #sizeOf: (value: V) => number;

  constructor(options: MemoryCacheOptions<V> = {}) {
    checkOptions(options, '{ maxEntries }');
    warnOfUnknown(options);
    const { maxSize: sizeLimit = Infinity, ttl = Infinity, sizeOf = byteSize } = options;
    const maxSize = checkSize('maxSize', sizeLimit, UNLIMITED);
    const { maxEntries = maxSize === Infinity ? DEFAULT_MAX_ENTRIES : Infinity } = options;
    checkCallbacks({ sizeOf });
    this.#maxEntries = checkCount('maxEntries', maxEntries, UNLIMITED);
    this.#ttl = checkDuration('ttl', ttl, UNLIMITED);
    this.#sizeOf = maxSize === Infinity ? () => 1 : sizeOf;
    // Loaded only here, which spares the start of programs that use the other layers.
    const { LRUCache } = require('lru-cache') as typeof import('lru-cache');
    // The count is bounded in set(): lru-cache's own `max` allocates room for that many entries up front.
    this.#lru = new LRUCache({ maxSize: Math.min(maxSize, Number.MAX_SAFE_INTEGER) });
  }

  async get(key: string): Promise<V | undefined> {
    return this.#holds(key) ? this.#lru.get(key)?.value : undefined;
  }

  async getEntry(key: string): Promise<CacheEntry<V> | undefined> {
    const held = this.#holds(key) ? this.#lru.get(key) : undefined;
    return held && { value: held.value, expiresAt: held.expiresAt };
  }

  async set(key: string, value: V, options?: ExpiryOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options) ?? this.#ttl;
    const size = this.#sizeOf(value);
    if (!(Number.isFinite(size) && size >= 0)) throw invalidArgument('sizeOf must return a number of bytes.');
    const now = Date.now();
    const expiresAt = ttl === Infinity ? undefined : now + ttl;
    const heldUntil = now + Math.min(ttl, this.#ttl);
    this.#lru.set(key, { value, expiresAt, heldUntil }, { size: Math.max(1, Math.ceil(size)) });
    if (this.#lru.size > this.#maxEntries) this.#lru.pop();
    return this.#lru.has(key);
  }

  async has(key: string): Promise<boolean> {
    return this.#holds(key);
  }

  async remove(key: string): Promise<boolean> {
    return this.#holds(key) && this.#lru.delete(key);
  }

  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    checkNoFilter(filter);
    this.#lru.clear();
  }

  /** Least recently used first. */
  async *keys(): AsyncIterableIterator<string> {
    for (const key of [...this.#lru.rkeys()]) {
      if (this.#holds(key)) yield key;
    }
  }

  // Expiry goes by the wall clock, as in the other levels; lru-cache's own clock can stop while a laptop sleeps.
  #holds(key: string): boolean {
    checkKey(key);
    const held = this.#lru.peek(key);
    if (!held) return false;
    if (Date.now() < held.heldUntil) return true;
    this.#lru.delete(key);
    return false;
  }
}
