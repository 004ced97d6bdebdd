import { type LayerAccess, layerAccess, type Replacement } from '../cache/layer-access.js';
import { type DiskLruCache, type Duration, LarderError, type WriteOptions } from '../index.js';
import { describe } from '../platform/errors.js';
import { checkDuration } from '../platform/quantities.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import type { Cache, CacheEntry, ExpiryOptions } from './cache.js';
import { cappedMetadata, expiryOf, isCapped } from './capped-expiry.js';
import { checkCallbacks, checkOptions, checkWrite, hasMethods, invalidArgument } from './checks.js';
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
const warnOfUnknownInExpiry = unknownOptionCheck<ExpiryOptions>('touch or increment', ['ttl']);

/** Typed values under any string key, in a `DiskLruCache` that stays the caller's to close. */
export class ValueCache<V = unknown> implements Cache<V> {
  readonly #disk: DiskLruCache;
  readonly #codec: Codec<V>;
  readonly #space: KeySpace;
  readonly #cap: number;
  /** Missing on a disk cache of release 1.0. */
  readonly #access: LayerAccess | undefined;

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
    this.#access = layerAccess(diskCache);
  }

  async get(key: string): Promise<V | undefined> {
    const name = this.#space.nameOf(key);
    return this.#decode(name, key, await this.#disk.read(name));
  }

  async getEntry(key: string): Promise<CacheEntry<V> | undefined> {
    const name = this.#space.nameOf(key);
    const stored = await readWithExpiry(this.#disk, name);
    const value = this.#decode(name, key, stored?.bytes);
    return value === undefined ? undefined : { value, expiresAt: stored?.expiresAt };
  }

  async set(key: string, value: V, options?: ValueSetOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options, warnOfUnknownInWrite);
    const name = this.#space.nameOf(key);
    return this.#disk.set(name, this.#encode(name, key, value), this.#labels(name, key, ttl, options?.tags));
  }

  /** Stores the value only if the key has none, and resolves whether it did. Of racing callers, one gets `true`. */
  async add(key: string, value: V, options?: ValueSetOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options, warnOfUnknownInWrite);
    const name = this.#space.nameOf(key);
    return this.#disk.add(name, this.#encode(name, key, value), this.#labels(name, key, ttl, options?.tags));
  }

  /**
   * Replaces a value with what `change` makes of it, and resolves whether that was stored. `change` gives `undefined`
   * to leave the value, and is called again if another write came between. Expiry and tags stay unless given.
   */
  async update(
    key: string,
    change: (old: V | undefined) => V | undefined | Promise<V | undefined>,
    options?: ValueSetOptions,
  ): Promise<boolean> {
    const ttl = checkWrite(key, change ?? null, options, warnOfUnknownInWrite);
    checkCallbacks({ change: change ?? null });
    return this.#rewrite(key, change, ttl, ttl, options?.tags);
  }

  /**
   * Adds to a number, which starts at 0, and resolves the sum, or `undefined` if it could not be stored.
   * `ttl` counts from the counter's creation.
   */
  async increment(key: string, by = 1, options?: ExpiryOptions): Promise<number | undefined> {
    if (!Number.isFinite(by)) throw invalidArgument(`increment adds a finite number, not ${describe(by)}.`);
    const ttl = checkWrite(key, by, options, warnOfUnknownInExpiry);
    let sum = 0;
    const addTo = (old: unknown = 0): V => {
      sum = exactSum(old, by);
      return sum as V;
    };
    return (await this.#rewrite(key, addTo, ttl, undefined, undefined)) ? sum : undefined;
  }

  /**
   * Gives an entry a new lifetime, counts as using it, and resolves whether there was one. With no `ttl` it gets the
   * disk cache's default, or keeps its expiry if there is none.
   */
  async touch(key: string, options?: ExpiryOptions): Promise<boolean> {
    const ttl = checkWrite(key, null, options, warnOfUnknownInExpiry);
    const name = this.#space.nameOf(key);
    if (ttl === undefined && this.#access?.defaultTtl === Infinity) return this.#disk.touch(name);
    const labels = this.#labels(name, key, ttl, undefined);
    const mayBeCapped =
      isCapped(labels.metadata) || (this.#cap < Infinity && isCapped((await this.#disk.info(name))?.metadata));
    if (!mayBeCapped) return this.#disk.touch(name, { ttl: labels.ttl });
    // The value's own expiry is in the metadata, which only a write changes.
    return this.#disk.update(name, (old) => old, { ...labels, metadata: labels.metadata ?? null });
  }

  /** Removes a value and resolves it. Of racing callers, one gets it. */
  async take(key: string): Promise<V | undefined> {
    const name = this.#space.nameOf(key);
    return this.#decode(name, key, await this.#disk.take(name));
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
    const access = this.#access;
    return {
      codec: this.#codec,
      givesCopies: true,
      readEntry: access && ((key) => this.#readEntry(access, key)),
      locate: (key) => ({ disk: this.#disk, name: this.#space.nameOf(key), read: () => this.getEntry(key) }),
    };
  }

  async #readEntry(access: LayerAccess, key: string): Promise<CacheEntry<V> | undefined> {
    const name = this.#space.nameOf(key);
    const stored = await access.read(name);
    const value = this.#decode(name, key, stored?.value);
    if (!stored || value === undefined) return undefined;
    const expiresAt = expiryOf(stored.info);
    return { value, expiresAt: expiresAt === Infinity ? undefined : expiresAt };
  }

  /** A value that does not decode counts as missing, so what replaces it keeps none of its labels. */
  #rewrite(
    key: string,
    change: (old: V | undefined) => V | undefined | Promise<V | undefined>,
    ttlIfNew: number | undefined,
    ttlIfPresent: number | undefined,
    tags: readonly string[] | undefined,
  ): Promise<boolean> {
    const name = this.#space.nameOf(key);
    if (!this.#access) throw invalidArgument('This call needs a DiskLruCache of release 1.1 or later.');
    return this.#access.update(name, async (bytes, info): Promise<Replacement | undefined> => {
      const old = this.#decode(name, key, bytes);
      const next = await change(old);
      if (next === undefined) return undefined;
      const value = this.#encode(name, key, next);
      if (old !== undefined && ttlIfPresent === undefined) return { value, options: { tags } };
      const options =
        old === undefined ? this.#labels(name, key, ttlIfNew, tags ?? []) : this.#labels(name, key, ttlIfPresent, tags);
      if (isCapped(info?.metadata)) options.metadata ??= null;
      return { value, options };
    });
  }

  #decode(name: string, key: string, stored: Buffer | undefined): V | undefined {
    return decodeValue(this.#codec, this.#space.unpack(name, key, stored));
  }

  #encode(name: string, key: string, value: V): Uint8Array {
    return this.#space.pack(name, key, encodeValue(this.#codec, value));
  }

  #labels(name: string, key: string, ttl: number | undefined, tags: readonly string[] | undefined): WriteOptions {
    const indexedKey = this.#space.isHashed(name) && key.length <= LONGEST_INDEXED_KEY ? key : undefined;
    if (ttl !== undefined && ttl > this.#cap)
      return { ttl: this.#cap, metadata: cappedMetadata(indexedKey, ttl), tags };
    const defaultTtl = this.#access?.defaultTtl;
    return { ttl: ttl ?? (this.#cap < (defaultTtl ?? Infinity) ? this.#cap : defaultTtl), metadata: indexedKey, tags };
  }

  async #hashedKey(name: string): Promise<string | undefined> {
    const info = await this.#disk.info(name);
    if (!info) return undefined;
    const indexedKey = isCapped(info.metadata) ? info.metadata.key : info.metadata;
    return typeof indexedKey === 'string' ? indexedKey : splitLabel(await this.#disk.read(name))?.key;
  }
}

function exactSum(count: unknown, by: number): number {
  if (typeof count !== 'number') {
    throw new LarderError('ERR_INVALID_VALUE', `increment needs a number, but the key holds ${describe(count)}.`);
  }
  const sum = count + by;
  const isExact = Number.isInteger(count) && Number.isInteger(by) ? Number.isSafeInteger(sum) : Number.isFinite(sum);
  if (isExact) return sum;
  throw new LarderError('ERR_INVALID_VALUE', `${count} + ${by} is past the range in which numbers are exact.`);
}
