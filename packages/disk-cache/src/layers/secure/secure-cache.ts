import { checkSettings, findDirectory } from '../../cache/settings.js';
import { DiskLruCache, LarderError } from '../../index.js';
import { asFault } from '../../platform/errors.js';
import { unknownOptionCheck } from '../../platform/unknown-options.js';
import type { Cache, CacheEntry, ExpiryOptions } from '../cache.js';
import { checkKey, checkNoFilter, checkWrite, hasCode, invalidArgument, messageOf } from '../checks.js';
import { type Codec, decodeValue, encodeValue, resolveCodec } from '../codecs.js';
import { diskOptionsOf } from '../disk-options.js';
import { KeySpace } from '../key-space.js';
import { addLabel, type Labelled, splitLabel } from '../labels.js';
import { readWithExpiry } from '../read-with-expiry.js';
import { createReporter } from '../reporter.js';
import { TRAITS, type Traits } from '../traits.js';
import type { EntryCipher } from './entry-cipher.js';
import type { KeyGuard } from './key-guard.js';
import { checkKeyFile, checkOptionNames, type SecureCacheOptions, toSecret } from './options.js';

export interface SecureSetOptions extends ExpiryOptions {
  /** Any JSON value, encrypted with the entry. `getEntry` gives it back. */
  metadata?: unknown;
}

/** A read can only miss under an outdated key, so it leaves the check to the guard's timer. */
type Purpose = 'read' | 'remove' | 'write';

interface Parts<V> {
  disk: DiskLruCache;
  /** A stub has none. */
  guard: KeyGuard | undefined;
  codec: Codec<V>;
  report: (error: LarderError) => void;
  stubReason: string | undefined;
}

const warnOfUnknownInSet = unknownOptionCheck<SecureSetOptions>('set', ['ttl', 'metadata']);

/** A bounded LRU on disk whose keys, values and metadata are encrypted before they leave the process. */
export class SecureCache<V = unknown> implements Cache<V>, AsyncDisposable {
  /** Why nothing is cached, if this is a stub. */
  readonly stubReason: string | undefined;
  readonly #disk: DiskLruCache;
  readonly #guard: KeyGuard | undefined;
  readonly #codec: Codec<V>;
  readonly #report: (error: LarderError) => void;
  /** Set while calls wait for a check of the key. It resolves when the last of them has reached the disk cache. */
  #waiting: Promise<unknown> | undefined;
  #ending: Promise<void> | undefined;
  #destroying: Promise<void> | undefined;

  private constructor(parts: Parts<V>) {
    if (!(parts?.disk instanceof DiskLruCache)) {
      throw invalidArgument('Make a cache with await SecureCache.open(options), not with new.');
    }
    this.#disk = parts.disk;
    this.#guard = parts.guard;
    this.#codec = parts.codec;
    this.#report = parts.report;
    this.stubReason = parts.stubReason;
  }

  /** Rejects with `ERR_WRONG_KEY`, and destroys nothing, if the directory is locked with another key. */
  static async open<V = unknown>(options: SecureCacheOptions<V>): Promise<SecureCache<V>> {
    checkOptionNames(options);
    const secret = options.encryptionKey === undefined ? undefined : toSecret(options.encryptionKey);
    const keyFile = checkKeyFile(options.keyFile);
    const diskOptions = diskOptionsOf(options);
    const { mode } = checkSettings(diskOptions, false);
    const [codec, report] = [resolveCodec(options.codec), createReporter(options.onError)];

    // The key is checked first, because opening with lower limits or another appVersion deletes entries.
    let directory: string;
    let guard: KeyGuard;
    try {
      directory = findDirectory(diskOptions);
      const { KeyGuard } = await import('./key-guard.js');
      guard = await KeyGuard.unlock({ directory, mode, secret, keyFile }, report);
    } catch (cause) {
      const message = `The encryption key cannot be read or stored: ${messageOf(cause)}`;
      const fault =
        cause instanceof LarderError ? cause : new LarderError('ERR_UNUSABLE_DIRECTORY', message, { cause });
      if (options.strict || hasCode(fault, 'ERR_WRONG_KEY') || hasCode(fault, 'ERR_INVALID_ARGUMENT')) throw fault;
      report(fault);
      const disk = await DiskLruCache.open({ directory: null, onError: () => {} });
      return new SecureCache({ disk, guard: undefined, codec, report, stubReason: messageOf(fault) });
    }

    let disk: DiskLruCache | undefined;
    try {
      disk = await DiskLruCache.open({ ...diskOptions, directory, name: undefined });
      const { isStub, stubReason } = disk;
      return new SecureCache({ disk, guard: isStub ? undefined : guard, codec, report, stubReason });
    } finally {
      if (!disk || disk.isStub) await guard.close();
    }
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
    checkKey(key);
    return this.#use('read', async ({ cipher }) => {
      const name = cipher.nameOf(key);
      return decodeValue(this.#codec, this.#decrypt(cipher, name, await this.#disk.read(name), key)?.payload);
    });
  }

  async getEntry(key: string): Promise<(CacheEntry<V> & { metadata?: unknown }) | undefined> {
    checkKey(key);
    return this.#use('read', async ({ cipher }) => {
      const name = cipher.nameOf(key);
      const stored = await readWithExpiry(this.#disk, name);
      const labelled = this.#decrypt(cipher, name, stored?.bytes, key);
      const value = decodeValue(this.#codec, labelled?.payload);
      return value === undefined ? undefined : { value, expiresAt: stored?.expiresAt, metadata: labelled?.metadata };
    });
  }

  async set(key: string, value: V, options?: SecureSetOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options, warnOfUnknownInSet);
    const plain = addLabel(encodeValue(this.#codec, value), key, options?.metadata);
    const isStored = await this.#use('write', ({ cipher, isCurrent }) => {
      const name = cipher.nameOf(key);
      if (isCurrent) return this.#disk.set(name, cipher.encrypt(name, plain), { ttl });
      return this.#disk.remove(name).then(() => false);
    });
    return isStored ?? false;
  }

  /** Does not decrypt the value, so it is also true of one that `get` would refuse. */
  async has(key: string): Promise<boolean> {
    checkKey(key);
    return (await this.#use('read', ({ cipher }) => this.#disk.has(cipher.nameOf(key)))) ?? false;
  }

  async remove(key: string): Promise<boolean> {
    checkKey(key);
    return (await this.#use('remove', ({ cipher }) => this.#disk.remove(cipher.nameOf(key)))) ?? false;
  }

  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    checkNoFilter(filter);
    await this.#use('remove', async ({ cipher, isCurrent }) => {
      if (isCurrent) await this.#disk.clear();
      // The directory may hold another cache by now.
      else for await (const { name } of this.#entries(cipher)) await this.#disk.remove(name);
    });
  }

  /** Least recently used first. A key is inside its encrypted entry, so each entry is read, which counts as a use. */
  async *keys(): AsyncIterableIterator<string> {
    const cipher = await this.#use('read', async (guard) => guard.cipher);
    if (cipher) for await (const { key } of this.#entries(cipher)) yield key;
  }

  /**
   * Locks the cache with another key, atomically: after a crash, exactly one of the two opens everything.
   * Entries are not encrypted anew, and instances that are open go on working. Rejects if the disk fails, and with
   * `ERR_WRONG_KEY` if another instance has changed the key since this one was opened.
   */
  async changeEncryptionKey(encryptionKey: Uint8Array | string): Promise<void> {
    this.#checkOpen();
    const secret = toSecret(encryptionKey);
    if (!this.#guard)
      throw new LarderError('ERR_UNUSABLE_DIRECTORY', `A stub has no key to change. ${this.stubReason}`);
    try {
      await this.#guard.changeSecret(secret);
    } catch (cause) {
      if (cause instanceof LarderError) throw cause;
      throw new LarderError('ERR_DISK', `The encryption key could not be changed: ${messageOf(cause)}`, { cause });
    }
  }

  /** Resolves when both limits hold and everything is on stable storage. */
  async flush(): Promise<void> {
    await this.#use('read', () => this.#disk.flush());
    if (!this.#ending) await this.#keepHeader();
  }

  /** Safe to repeat. Later calls reject with `ERR_CACHE_CLOSED`. */
  close(): Promise<void> {
    this.#ending ??= this.#close();
    return this.#ending;
  }

  /**
   * Closes the cache and deletes its own files. Other instances that are open stop storing. The directory stays,
   * and a generated key, which other caches may use.
   */
  destroy(): Promise<void> {
    this.#destroying ??= this.#destroy();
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
      locate: (key) => {
        // A stub writes no name anywhere.
        const name = (this.#guard?.cipher ?? new KeySpace('')).nameOf(key);
        return { disk: this.#disk, name, read: () => this.getEntry(key) };
      },
    };
  }

  #checkOpen(): void {
    if (this.#ending) throw new LarderError('ERR_CACHE_CLOSED', 'The cache is closed. Open it again to use it.');
  }

  /** Starts `action` once the key is checked, and in the order of the calls. A stub gives `undefined`. */
  #use<T>(purpose: Purpose, action: (guard: KeyGuard) => Promise<T>): Promise<T> | undefined {
    this.#checkOpen();
    const guard = this.#guard;
    if (!guard) return undefined;
    if (!this.#waiting && (purpose === 'read' || !guard.needsCheck())) return action(guard);
    const turn = Promise.resolve(this.#waiting).then(() =>
      purpose === 'read' ? undefined : guard.check(purpose === 'write'),
    );
    const result = turn.then(() => action(guard));
    const waiting: Promise<void> = turn.then(() => {
      if (this.#waiting === waiting) this.#waiting = undefined;
    });
    this.#waiting = waiting;
    return result;
  }

  async *#entries(cipher: EntryCipher): AsyncIterable<{ name: string; key: string }> {
    for await (const name of this.#disk.keys()) {
      const labelled = splitLabel(cipher.decrypt(name, await this.#disk.read(name)));
      if (labelled) yield { name, key: labelled.key };
    }
  }

  #decrypt(cipher: EntryCipher, name: string, sealed: Buffer | undefined, key: string): Labelled | undefined {
    if (!sealed) return undefined;
    const labelled = splitLabel(cipher.decrypt(name, sealed));
    if (labelled?.key === key) return labelled;
    this.#report(new LarderError('ERR_DAMAGED', `The encrypted entry ${name} was altered, and is treated as a miss.`));
    return undefined;
  }

  /** The entries would be lost with a header that was deleted. */
  async #keepHeader(): Promise<void> {
    if (this.#disk.count > 0) await this.#guard?.check(true);
  }

  async #close(): Promise<void> {
    await this.#waiting;
    await this.#disk.close();
    await this.#keepHeader();
    await this.#guard?.close();
  }

  async #destroy(): Promise<void> {
    await (this.#ending ?? this.#waiting);
    try {
      // The header goes first, which stops the other instances' writes.
      await this.#guard?.destroy();
    } catch (error) {
      this.#report(asFault(error, 'delete its header'));
      if (hasCode(error, 'ERR_WRONG_KEY') || hasCode(error, 'ERR_NEWER_FORMAT')) return this.#disk.close();
    }
    await this.#disk.destroy();
  }
}
