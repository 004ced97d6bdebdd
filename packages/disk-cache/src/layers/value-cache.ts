import { layerAccess } from '../cache/layer-access.js';
import type { DiskLruCache, Duration, WriteOptions } from '../index.js';
import { checkDuration } from '../platform/quantities.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import type { Cache, CacheEntry, ExpiryOptions } from './cache.js';
import { cappedMetadata, isCapped } from './capped-expiry.js';
import { checkOptions, checkWrite, hasMethods, invalidArgument } from './checks.js';
import { type Codec, type CodecOptions, decodeValue, encodeValue, resolveCodec } from './codecs.js';
import { KeySpace } from './key-space.js';
import { splitLabel } from './labels.js';
import { readWithExpiry } from './read-with-expiry.js';
import { TRAITS, type Traits } from './traits.js';

export interface ValueCacheOptions<V> extends CodecOptions<V> {
  /** Any string. Namespaces share the disk cache's limits, and never see or clear each other's keys. Default `''`. */
  namespace?: string;
  /** The longest that a value stays after it is written, even if it was given a longer `ttl`. Default: no limit. */
  ttl?: Duration;
}

export interface ValueSetOptions extends ExpiryOptions {
  /** Labels for `clear({ tag })`. */
  tags?: readonly string[];
}

/** A hashed key up to this long is copied to the entry's metadata, so `has` and `keys` need not read the value. */
const LONGEST_INDEXED_KEY = 2048;

const warnOfUnknown = unknownOptionCheck<ValueCacheOptions<unknown>>('ValueCache', ['codec', 'namespace', 'ttl']);
const warnOfUnknownInWrite = unknownOptionCheck<ValueSetOptions>("a ValueCache's write", ['ttl', 'tags']);

/** Typed values under any string key, in a `DiskLruCache` that stays the caller's to close. */
export class ValueCache<V = unknown> implements Cache<V> {
  readonly #disk: DiskLruCache;
  readonly #codec: Codec<V>;
  readonly #space: KeySpace;
  readonly #cap: number;
  /** The lifetime of a value that is written without its own. */
  readonly #defaultTtl: number | undefined;

  constructor(diskCache: DiskLruCache, options: ValueCacheOptions<V> = {}) {
    if (!hasMethods(diskCache, ['read', 'info'])) {
      throw invalidArgument('ValueCache needs an open disk cache: new ValueCache(await DiskLruCache.open(options)).');
    }
    checkOptions(options, '{ codec, namespace }');
    warnOfUnknown(options);
    const { codec, namespace = '', ttl = Infinity } = options;
    if (typeof namespace !== 'string') throw invalidArgument('namespace must be a string.');
    this.#disk = diskCache;
    this.#codec = resolveCodec(codec);
    this.#space = new KeySpace(namespace);
    this.#cap = checkDuration('ttl', ttl, { infinity: true });
    this.#defaultTtl = layerAccess(diskCache)?.defaultTtl;
    if (this.#cap < (this.#defaultTtl ?? Infinity)) this.#defaultTtl = this.#cap;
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

  async set(key: string, value: V, options?: ValueSetOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options, warnOfUnknownInWrite);
    const name = this.#space.nameOf(key);
    return this.#disk.set(name, this.#encode(name, key, value), this.#labels(name, key, ttl, options?.tags));
  }

  /** Does not decode the value, so it is also true of one that `get` would refuse. */
  async has(key: string): Promise<boolean> {
    const name = this.#space.nameOf(key);
    return this.#space.isHashed(name) ? (await this.#hashedKey(name)) === key : this.#disk.has(name);
  }

  async remove(key: string): Promise<boolean> {
    return this.#disk.remove(this.#space.nameOf(key));
  }

  /** Removes this namespace's entries, or those of them that have a tag. */
  async clear(filter?: { tag: string }): Promise<void> {
    // A filter that is misspelt, or whose tag is undefined, would otherwise clear everything.
    if (
      filter !== undefined &&
      (typeof filter?.tag !== 'string' || Object.keys(filter).some((name) => name !== 'tag'))
    ) {
      throw invalidArgument(
        'clear takes nothing, or { tag } with a string. For other entries, use keys() and remove().',
      );
    }
    await this.#disk.clear({ prefix: this.#space.prefix, tag: filter?.tag });
  }

  /** Least recently used first. */
  async *keys(): AsyncIterableIterator<string> {
    for await (const name of this.#disk.keys({ prefix: this.#space.prefix })) {
      const key = this.#space.isHashed(name) ? await this.#hashedKey(name) : this.#space.keyOf(name);
      if (key !== undefined) yield key;
    }
  }

  /** @internal */
  [TRAITS](): Traits<V> {
    return {
      codec: this.#codec,
      givesCopies: true,
      locate: (key) => ({ disk: this.#disk, name: this.#space.nameOf(key), read: () => this.getEntry(key) }),
    };
  }

  #encode(name: string, key: string, value: V): Uint8Array {
    return this.#space.pack(name, key, encodeValue(this.#codec, value));
  }

  #labels(name: string, key: string, ttl: number | undefined, tags: readonly string[] | undefined): WriteOptions {
    const indexedKey = this.#space.isHashed(name) && key.length <= LONGEST_INDEXED_KEY ? key : undefined;
    return ttl !== undefined && ttl > this.#cap
      ? { ttl: this.#cap, metadata: cappedMetadata(indexedKey, ttl), tags }
      : { ttl: ttl ?? this.#defaultTtl, metadata: indexedKey, tags };
  }

  async #hashedKey(name: string): Promise<string | undefined> {
    const info = await this.#disk.info(name);
    if (!info) return undefined;
    const indexedKey = isCapped(info.metadata) ? info.metadata.key : info.metadata;
    return typeof indexedKey === 'string' ? indexedKey : splitLabel(await this.#disk.read(name))?.key;
  }
}
