import { randomBytes } from 'node:crypto';
import { DiskLruCache, type DiskLruCacheOptions, LarderError } from '../../index.js';
import { unknownOptionCheck } from '../../platform/unknown-options.js';
import type { Cache, CacheEntry, ExpiryOptions } from '../cache.js';
import {
  checkCallbacks,
  checkNoFilter,
  checkOptions,
  checkWrite,
  hasCode,
  invalidArgument,
  messageOf,
} from '../checks.js';
import { type Codec, type CodecOptions, decodeValue, encodeValue, resolveCodec } from '../codecs.js';
import { addLabel, type Labelled, splitLabel } from '../labels.js';
import { readWithExpiry } from '../read-with-expiry.js';
import { createReporter } from '../reporter.js';
import { TRAITS, type Traits } from '../traits.js';
import { KEY_BYTES } from './aes-gcm.js';
import { EntryCipher } from './entry-cipher.js';
import { toSecret } from './header.js';
import { KeyStore } from './key-store.js';
import { findDirectory, toPath } from './locations.js';

export interface SecureCacheOptions<V> extends Omit<DiskLruCacheOptions, 'keyFormat' | 'onEvict'>, CodecOptions<V> {
  /** 32 bytes, or a passphrase. Default: the key in `keyFile`. */
  encryptionKey?: Uint8Array | string;
  /**
   * Without an `encryptionKey`: where the generated key is kept, outside `directory`.
   * Default: `larder/secure-cache.key` in the user's settings folder.
   */
  keyFile?: string | URL;
}

export interface SecureSetOptions extends ExpiryOptions {
  /** Any JSON value, encrypted with the entry. `getEntry` gives it back. */
  metadata?: unknown;
}

const warnOfUnknownInSet = unknownOptionCheck<SecureSetOptions>('set', ['ttl', 'metadata']);

function asFault(cause: unknown, code: 'ERR_DISK' | 'ERR_UNUSABLE_DIRECTORY', what: string): LarderError {
  return cause instanceof LarderError ? cause : new LarderError(code, `${what}: ${messageOf(cause)}`, { cause });
}

/** A bounded LRU on disk whose keys, values and metadata are encrypted before they leave the process. */
export class SecureCache<V = unknown> implements Cache<V>, AsyncDisposable {
  /** Why nothing is cached, if this is a stub. */
  readonly stubReason: string | undefined;
  readonly #disk: DiskLruCache;
  readonly #keyStore: KeyStore | undefined;
  readonly #cipher: EntryCipher;
  readonly #codec: Codec<V>;
  readonly #report: (error: LarderError) => void;
  /** The last of the calls that write the header, which run one at a time. */
  #headerWork: Promise<unknown> = Promise.resolve();
  #ending: Promise<void> | undefined;
  #destroying: Promise<void> | undefined;

  private constructor(disk: DiskLruCache, keys: KeyStore | LarderError | undefined, options: SecureCacheOptions<V>) {
    if (!(disk instanceof DiskLruCache)) {
      throw invalidArgument('Make a cache with await SecureCache.open(options), not with new.');
    }
    this.#disk = disk;
    this.#keyStore = keys instanceof KeyStore && !disk.isStub ? keys : undefined;
    this.#cipher = new EntryCipher(this.#keyStore?.dataKey ?? randomBytes(KEY_BYTES));
    this.#codec = resolveCodec(options.codec);
    this.#report = createReporter(options.onError);
    this.stubReason = keys instanceof LarderError ? keys.message : disk.stubReason;
    if (keys instanceof LarderError) this.#report(keys);
  }

  /** Rejects with `ERR_WRONG_KEY`, and destroys nothing, if the directory is locked with another key. */
  static async open<V = unknown>(options: SecureCacheOptions<V>): Promise<SecureCache<V>> {
    checkOptions(options, '{ directory, encryptionKey }');
    const { encryptionKey, keyFile, codec, ...diskOptions } = options;
    const secret = encryptionKey === undefined ? undefined : toSecret(encryptionKey);
    const keyPath = toPath(keyFile);
    if (keyFile !== undefined && keyPath === undefined) throw invalidArgument('keyFile must be a path or a file URL.');
    checkCallbacks({ onError: options.onError });
    resolveCodec(codec);

    // The key is checked first, because opening with lower limits or another appVersion deletes entries.
    const directory = await findDirectory(diskOptions);
    let keyStore: KeyStore | undefined;
    try {
      if (directory !== undefined) keyStore = await KeyStore.unlock(directory, secret, keyPath);
    } catch (error) {
      const fault = asFault(error, 'ERR_UNUSABLE_DIRECTORY', 'The encryption key cannot be read or stored');
      if (options.strict || hasCode(error, 'ERR_WRONG_KEY') || hasCode(error, 'ERR_INVALID_ARGUMENT')) throw fault;
      return new SecureCache(await DiskLruCache.open({ directory: null, onError: () => {} }), fault, options);
    }
    return new SecureCache(await DiskLruCache.open({ ...diskOptions, directory, name: undefined }), keyStore, options);
  }

  /** As for a `DiskLruCache`: every read misses and every write resolves `false`. */
  get isStub(): boolean {
    return this.#disk.isStub;
  }

  /** Bytes of the encrypted entries. */
  get size(): number {
    return this.#disk.size;
  }

  get count(): number {
    return this.#disk.count;
  }

  async get(key: string): Promise<V | undefined> {
    const name = this.#cipher.nameOf(key);
    return decodeValue(this.#codec, this.#decrypt(name, await this.#disk.read(name), key)?.payload);
  }

  async getEntry(key: string): Promise<(CacheEntry<V> & { metadata?: unknown }) | undefined> {
    const name = this.#cipher.nameOf(key);
    const stored = await readWithExpiry(this.#disk, name);
    const labelled = this.#decrypt(name, stored?.bytes, key);
    const value = decodeValue(this.#codec, labelled?.payload);
    return value === undefined ? undefined : { value, expiresAt: stored?.expiresAt, metadata: labelled?.metadata };
  }

  async set(key: string, value: V, options?: SecureSetOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options, warnOfUnknownInSet);
    const name = this.#cipher.nameOf(key);
    const plain = addLabel(encodeValue(this.#codec, value), key, options?.metadata);
    return this.#disk.set(name, this.#cipher.encrypt(name, plain), { ttl });
  }

  /** Does not decrypt the value, so it is also true of one that `get` would refuse. */
  async has(key: string): Promise<boolean> {
    return this.#disk.has(this.#cipher.nameOf(key));
  }

  async remove(key: string): Promise<boolean> {
    return this.#disk.remove(this.#cipher.nameOf(key));
  }

  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    checkNoFilter(filter);
    await this.#disk.clear();
  }

  /** Least recently used first. A key is inside its encrypted entry, so each entry is read, which counts as a use. */
  async *keys(): AsyncIterableIterator<string> {
    for await (const name of this.#disk.keys()) {
      const labelled = splitLabel(this.#cipher.decrypt(name, await this.#disk.read(name)));
      if (labelled) yield labelled.key;
    }
  }

  /**
   * Locks the cache with another key, atomically: after a crash, exactly one of the two opens everything.
   * Entries are not encrypted anew, and instances that are open go on working. Rejects if the disk fails.
   */
  async changeEncryptionKey(encryptionKey: Uint8Array | string): Promise<void> {
    if (this.#ending) throw new LarderError('ERR_CACHE_CLOSED', 'The cache is closed. Open it to change its key.');
    const secret = toSecret(encryptionKey);
    const keyStore = this.#keyStore;
    if (!keyStore) throw new LarderError('ERR_UNUSABLE_DIRECTORY', `A stub has no key to change. ${this.stubReason}`);
    try {
      await this.#queueHeaderWork(() => keyStore.changeSecret(secret));
    } catch (error) {
      throw asFault(error, 'ERR_DISK', 'The encryption key could not be changed');
    }
  }

  /** Resolves when both limits hold and everything is on stable storage. */
  async flush(): Promise<void> {
    await this.#disk.flush();
    if (!this.#ending) await this.#restoreHeader();
  }

  /** Safe to repeat. Later calls reject with `ERR_CACHE_CLOSED`. */
  close(): Promise<void> {
    this.#ending ??= this.#disk.close().then(() => this.#restoreHeader());
    return this.#ending;
  }

  /** Closes the cache and deletes its own files. The directory stays, and a generated key, which other caches may use. */
  destroy(): Promise<void> {
    this.#destroying ??= this.#disk.destroy().then(() => this.#tendHeader((keyStore) => keyStore.destroy()));
    this.#ending ??= this.#destroying;
    return this.#destroying;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  [TRAITS](): Traits<V> {
    return {
      codec: this.#codec,
      givesCopies: true,
      locate: (key) => ({ disk: this.#disk, name: this.#cipher.nameOf(key), read: () => this.getEntry(key) }),
    };
  }

  #decrypt(name: string, sealed: Buffer | undefined, key: string): Labelled | undefined {
    if (!sealed) return undefined;
    const labelled = splitLabel(this.#cipher.decrypt(name, sealed));
    if (labelled?.key === key) return labelled;
    this.#report(new LarderError('ERR_DAMAGED', `The encrypted entry ${name} was altered, and is treated as a miss.`));
    return undefined;
  }

  #restoreHeader(): Promise<void> {
    return this.#tendHeader(async (keyStore) => this.#disk.count > 0 && keyStore.restore());
  }

  async #tendHeader(work: (keyStore: KeyStore) => Promise<unknown>): Promise<void> {
    const keyStore = this.#keyStore;
    if (!keyStore) return;
    await this.#queueHeaderWork(() => work(keyStore)).catch((error: unknown) =>
      this.#report(asFault(error, 'ERR_DISK', "The cache's header could not be updated")),
    );
  }

  #queueHeaderWork(work: () => Promise<unknown>): Promise<unknown> {
    const result = this.#headerWork.then(work);
    this.#headerWork = result.catch(() => {});
    return result;
  }
}
