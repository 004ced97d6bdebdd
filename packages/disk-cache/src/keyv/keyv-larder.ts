import { EventEmitter } from 'node:events';
import { OPEN_OPTIONS } from '../cache/settings.js';
import { DiskLruCache, type DiskLruCacheOptions, LarderError } from '../index.js';
import { checkCallbacks, checkNoFilter, checkOptions, hasMethods, invalidArgument } from '../layers/checks.js';
import { diskOptionsOf } from '../layers/disk-options.js';
import { createReporter } from '../layers/reporter.js';
import { ValueCache } from '../layers/value-cache.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import { Hosts } from './hosts.js';
import { defaultLifetime, lifetimeOf } from './lifetimes.js';

/** The options of `DiskLruCache.open`. Any string is a key, so there is no `keyFormat`, and a `ttl` of 0 is none. */
export type KeyvLarderOptions = Omit<DiskLruCacheOptions, 'keyFormat' | 'onEvict'>;

const warnOfUnknown = unknownOptionCheck('KeyvLarder', OPEN_OPTIONS);

/** Not by `instanceof`: the cache may be of another copy of this package. */
function isDiskCache(source: KeyvLarderOptions | DiskLruCache): source is DiskLruCache {
  return hasMethods(source, ['read', 'info']);
}

/**
 * A storage adapter for Keyv 5 and 6. Give each Keyv an adapter of its own, since Keyv sets its `namespace`.
 * Disk faults go to `onError`, and to Keyv's `error` event, except under got, which would fail its requests.
 */
export class KeyvLarder extends EventEmitter implements AsyncDisposable {
  /** Set by Keyv. */
  declare namespace: string | undefined;
  /** Read by Keyv 5, which offers `iterator()` only if the dialect or the URL names a back end on its own list. */
  readonly opts: Record<string, unknown> = { dialect: 'larder', url: 'larder:iterable-like-sqlite' };
  readonly #source: KeyvLarderOptions | DiskLruCache;
  readonly #valuesByNamespace = new Map<string, Promise<ValueCache>>();
  readonly #hosts = new Hosts();
  #disk: Promise<DiskLruCache> | undefined;
  #isDisconnected = false;

  /** Takes the options of a cache to open at first use, or an open cache, which stays the caller's to close. */
  constructor(source: KeyvLarderOptions | DiskLruCache) {
    super();
    checkOptions(source, '{ directory, maxSize }');
    if (hasMethods(source, ['then'])) throw invalidArgument('Await the disk cache before passing it to KeyvLarder.');
    if (!isDiskCache(source)) {
      checkCallbacks({ onError: source.onError });
      warnOfUnknown(source);
    }
    this.#source = source;
    this.on('newListener', (event) => event === 'error' && this.#hosts.noteListener());
    Object.defineProperty(this, 'namespace', {
      enumerable: true,
      configurable: true,
      get: () => this.#hosts.namespace,
      set: (namespace: string | undefined) => this.#hosts.setNamespace(namespace),
    });
  }

  /**
   * @internal Only Keyv 6 reads this, which is how the adapter knows what `deleteMany` should resolve.
   * Declaring nothing makes it pass lifetimes as Keyv 5 does.
   */
  get capabilities(): undefined {
    this.#hosts.noteKeyv6();
    return undefined;
  }

  async get<Value>(key: string): Promise<Value | undefined> {
    this.#hosts.noteRead(key);
    return (await this.#values()).get(key) as Promise<Value | undefined>;
  }

  async getMany<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    return Promise.all(keys.map((key) => this.get<Value>(key)));
  }

  /** A `ttl` of 0 is none, as in Keyv. A negative one has run out already. */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    const values = await this.#values();
    const lifetime = lifetimeOf(ttl);
    if (lifetime === undefined || lifetime > 0) return values.set(key, value, { ttl: lifetime });
    await values.remove(key);
    return true;
  }

  /** Resolves whether each value was stored. */
  setMany(entries: { key: string; value: unknown; ttl?: number }[]): Promise<boolean[]>;
  /** As Keyv 5's typings have it. */
  setMany(entries: { key: string; value: unknown; ttl?: number }[]): Promise<void>;
  // `ReturnType` and the types of mocks take the last signature.
  setMany(entries: { key: string; value: unknown; ttl?: number }[]): Promise<boolean[]>;
  async setMany(entries: { key: string; value: unknown; ttl?: number }[]): Promise<unknown> {
    return Promise.all(entries.map(({ key, value, ttl }) => this.set(key, value, ttl)));
  }

  async has(key: string): Promise<boolean> {
    return (await this.#values()).has(key);
  }

  async hasMany(keys: string[]): Promise<boolean[]> {
    return Promise.all(keys.map((key) => this.has(key)));
  }

  async delete(key: string): Promise<boolean> {
    return (await this.#values()).remove(key);
  }

  /** Resolves whether each key had a value for Keyv 6, and whether all had for Keyv 5. */
  deleteMany(keys: string[]): Promise<boolean | boolean[]>;
  /** As Keyv 5's typings have it. */
  deleteMany(keys: string[]): Promise<boolean>;
  /** As Keyv 6's typings have it. */
  deleteMany(keys: string[]): Promise<boolean[]>;
  deleteMany(keys: string[]): Promise<boolean | boolean[]>;
  async deleteMany(keys: string[]): Promise<boolean | boolean[]> {
    const removed = await Promise.all(keys.map((key) => this.delete(key)));
    return this.#hosts.isKeyv6 ? removed : !removed.includes(false);
  }

  /** Empties this namespace only. */
  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    checkNoFilter(filter);
    return (await this.#values()).clear();
  }

  async *iterator<Value>(namespace: string | undefined = this.namespace): AsyncGenerator<[string, Value], void> {
    const values = await this.#values(namespace);
    for await (const key of values.keys()) {
      const value = await values.get(key);
      if (value !== undefined) yield [key, value as Value];
    }
  }

  /** Closes the cache, if the adapter opened it. Later calls reject with `ERR_CACHE_CLOSED`. */
  async disconnect(): Promise<void> {
    this.#isDisconnected = true;
    // Calls made before this one are waiting on the same promises, so they reach the cache first.
    await Promise.allSettled(this.#valuesByNamespace.values());
    const disk = await this.#disk?.catch(() => undefined);
    if (disk !== this.#source) await disk?.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.disconnect();
  }

  #values(namespace: string | undefined = this.namespace): Promise<ValueCache> {
    if (this.#isDisconnected)
      throw new LarderError('ERR_CACHE_CLOSED', 'This KeyvLarder is disconnected. Make a new one.');
    const name = namespace ? `keyv-${namespace}` : 'keyv';
    let values = this.#valuesByNamespace.get(name);
    if (!values) {
      this.#disk ??= this.#open();
      values = this.#disk.then((disk) => new ValueCache(disk, { namespace: name }));
      this.#valuesByNamespace.set(name, values);
    }
    return values;
  }

  async #open(): Promise<DiskLruCache> {
    if (isDiskCache(this.#source)) return this.#source;
    const report = createReporter(this.#source.onError);
    const onError = (error: LarderError): void => {
      report(error);
      if (this.#hosts.failsOnErrorEvent) return;
      try {
        this.emit('error', error);
      } catch {
        // With no listener, an emitter throws, and so does Keyv 6. The fault is reported already.
      }
    };
    try {
      return await DiskLruCache.open({
        ...diskOptionsOf(this.#source),
        ttl: defaultLifetime(this.#source.ttl),
        onError,
      });
    } catch (error) {
      // Keyv 5 turns a rejected read into a miss without a word.
      if (error instanceof LarderError) report(error);
      throw error;
    }
  }
}
