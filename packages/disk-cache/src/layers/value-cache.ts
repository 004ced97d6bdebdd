import type { DiskLruCache } from '../index.js';
import type { Cache, CacheEntry, SetOptions } from './cache.js';
import { checkNoFilter, checkOptions, checkWrite, hasMethods, invalidArgument } from './checks.js';
import { type Codec, type CodecOptions, decodeValue, encodeValue, resolveCodec } from './codecs.js';
import { KeySpace } from './key-space.js';
import { splitLabel } from './labels.js';
import { readWithExpiry } from './read-with-expiry.js';

export interface ValueCacheOptions<V> extends CodecOptions<V> {
  /** Any string. Namespaces share the disk cache's limits, and never see or clear each other's keys. Default `''`. */
  namespace?: string;
}

/** A hashed key up to this long is copied to the entry's metadata, so `has` and `keys` need not read the value. */
const LONGEST_INDEXED_KEY = 2048;

/** Typed values under any string key, in a `DiskLruCache` that stays the caller's to close. */
export class ValueCache<V = unknown> implements Cache<V> {
  readonly #disk: DiskLruCache;
  readonly #codec: Codec<V>;
  readonly #space: KeySpace;

  constructor(diskCache: DiskLruCache, options: ValueCacheOptions<V> = {}) {
    if (!hasMethods(diskCache, ['read', 'info'])) {
      throw invalidArgument('ValueCache needs an open disk cache: new ValueCache(await DiskLruCache.open(options)).');
    }
    checkOptions(options, '{ codec, namespace }');
    const { codec, namespace = '' } = options;
    if (typeof namespace !== 'string') throw invalidArgument('namespace must be a string.');
    this.#disk = diskCache;
    this.#codec = resolveCodec(codec);
    this.#space = new KeySpace(namespace);
  }

  async get(key: string): Promise<V | undefined> {
    const name = this.#space.nameOf(key);
    return decodeValue(this.#codec, this.#space.unpack(name, key, await this.#disk.read(name)));
  }

  async getEntry(key: string): Promise<CacheEntry<V> | undefined> {
    const name = this.#space.nameOf(key);
    const stored = await readWithExpiry(this.#disk, name);
    const value = decodeValue(this.#codec, this.#space.unpack(name, key, stored?.bytes));
    return value === undefined ? undefined : { value, expiresAt: stored?.expiresAt };
  }

  async set(key: string, value: V, options?: SetOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options);
    const name = this.#space.nameOf(key);
    const bytes = this.#space.pack(name, key, encodeValue(this.#codec, value));
    const metadata = this.#space.isHashed(name) && key.length <= LONGEST_INDEXED_KEY ? key : undefined;
    return this.#disk.set(name, bytes, { ttl, metadata });
  }

  /** Does not decode the value, so it is also true of one that `get` would refuse. */
  async has(key: string): Promise<boolean> {
    const name = this.#space.nameOf(key);
    return this.#space.isHashed(name) ? (await this.#hashedKey(name)) === key : this.#disk.has(name);
  }

  async remove(key: string): Promise<boolean> {
    return this.#disk.remove(this.#space.nameOf(key));
  }

  /** Empties this namespace only. */
  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    checkNoFilter(filter);
    await this.#disk.clear({ prefix: this.#space.prefix });
  }

  /** Least recently used first. */
  async *keys(): AsyncIterableIterator<string> {
    for await (const name of this.#disk.keys({ prefix: this.#space.prefix })) {
      const key = this.#space.isHashed(name) ? await this.#hashedKey(name) : this.#space.keyOf(name);
      if (key !== undefined) yield key;
    }
  }

  async #hashedKey(name: string): Promise<string | undefined> {
    const info = await this.#disk.info(name);
    if (!info) return undefined;
    return typeof info.metadata === 'string' ? info.metadata : splitLabel(await this.#disk.read(name))?.key;
  }
}
