import { LarderError } from '../index.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import type { Cache, CacheEntry, ExpiryOptions } from './cache.js';
import { ChangeQueue } from './change-queue.js';
import { checkNoFilter, checkOptions, checkWrite, hasMethods, invalidArgument, messageOf } from './checks.js';
import { type Codec, type CodecOptions, decodeValue, encodeValue, resolveCodec } from './codecs.js';
import { KeySpace } from './key-space.js';
import { splitLabel } from './labels.js';
import { TRAITS, type Traits } from './traits.js';

/** The part of a Keyv 5 or 6 instance that `KeyvCache` uses, so that these typings do not need Keyv installed. */
export interface KeyvLike {
  getRaw(key: string): Promise<unknown>;
  set(key: string, value: string, ttl?: number): Promise<boolean>;
  delete(key: string): Promise<boolean>;
  clear(): Promise<void>;
  iterator?(namespace?: string): AsyncIterable<unknown>;
  on(event: 'error', listener: (error: unknown) => void): unknown;
}

interface Failures {
  count: number;
  latest: unknown;
}

const warnOfUnknown = unknownOptionCheck<CodecOptions<unknown>>('KeyvCache', ['codec']);

const failuresByKeyv = new WeakMap<KeyvLike, Failures>();

/** Keyv and its adapters turn most failures into an event and a normal result, so the events have to be watched. */
function watchFailures(keyv: KeyvLike): Failures {
  const watched = failuresByKeyv.get(keyv);
  if (watched) return watched;
  const failures: Failures = { count: 0, latest: undefined };
  keyv.on('error', (error) => {
    failures.count++;
    failures.latest = error;
  });
  failuresByKeyv.set(keyv, failures);
  return failures;
}

function fromBase64(stored: unknown): Buffer | undefined {
  return typeof stored === 'string' ? Buffer.from(stored, 'base64') : undefined;
}

/**
 * Any Keyv back end as a `Cache`. Values go through a codec, so they come back as they do from a `ValueCache`.
 * A call during which the back end fails rejects with `ERR_LEVEL_FAILED`. The Keyv stays the caller's to disconnect.
 */
export class KeyvCache<V = unknown> implements Cache<V> {
  readonly #keyv: KeyvLike;
  readonly #codec: Codec<V>;
  readonly #failures: Failures;
  // Keyv 5 confuses "a" with "keyv:a", Keyv 6 ignores the empty key, and some back ends limit a key's length.
  readonly #space = new KeySpace('');
  // In Keyv, a delete overtakes an earlier set that is still being serialized.
  readonly #queue = new ChangeQueue();

  constructor(keyv: KeyvLike, options: CodecOptions<V> = {}) {
    if (!hasMethods(keyv, ['getRaw', 'on'])) {
      throw invalidArgument('KeyvCache needs a Keyv, version 5.6 or later: new KeyvCache(new Keyv({ store })).');
    }
    checkOptions(options, '{ codec }');
    warnOfUnknown(options);
    this.#keyv = keyv;
    this.#codec = resolveCodec(options.codec);
    this.#failures = watchFailures(keyv);
  }

  async get(key: string): Promise<V | undefined> {
    return (await this.getEntry(key))?.value;
  }

  async getEntry(key: string): Promise<CacheEntry<V> | undefined> {
    const { payload, expiresAt } = await this.#read(key);
    const value = decodeValue(this.#codec, payload);
    return value === undefined ? undefined : { value, expiresAt };
  }

  async set(key: string, value: V, options?: ExpiryOptions): Promise<boolean> {
    const ttl = checkWrite(key, value, options);
    const name = this.#space.nameOf(key);
    const text = Buffer.from(this.#space.pack(name, key, encodeValue(this.#codec, value))).toString('base64');
    // To Keyv, 0 means no expiry. Redis takes whole milliseconds only.
    const keyvTtl = ttl && (ttl > Number.MAX_SAFE_INTEGER ? 0 : Math.ceil(ttl));
    return this.#queue.change(name, () => this.#call(() => this.#keyv.set(name, text, keyvTtl)));
  }

  // Keyv's own `has` leaves expiry to the back end, and not all of them keep it.
  async has(key: string): Promise<boolean> {
    return (await this.#read(key)).payload !== undefined;
  }

  async remove(key: string): Promise<boolean> {
    const name = this.#space.nameOf(key);
    return this.#queue.change(name, () => this.#call(() => this.#keyv.delete(name)));
  }

  /** Empties the Keyv's whole namespace. */
  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    checkNoFilter(filter);
    await this.#queue.clear(() => this.#call(() => this.#keyv.clear()));
  }

  async *keys(): AsyncIterableIterator<string> {
    if (!this.#keyv.iterator) throw invalidArgument('keys() needs a Keyv back end that has an iterator.');
    const entries = this.#keyv.iterator()[Symbol.asyncIterator]();
    try {
      for (;;) {
        const step = await this.#call(() => entries.next());
        if (step.done) return;
        const [name, stored] = step.value as [string, unknown];
        if (!name.startsWith(this.#space.prefix)) continue;
        const key = this.#space.isHashed(name) ? splitLabel(fromBase64(stored))?.key : this.#space.keyOf(name);
        if (key !== undefined) yield key;
      }
    } finally {
      await entries.return?.();
    }
  }

  /** @internal */
  [TRAITS](): Traits<V> {
    return { codec: this.#codec, givesCopies: true };
  }

  async #read(key: string): Promise<{ payload: Buffer | undefined; expiresAt: number | undefined }> {
    const name = this.#space.nameOf(key);
    const raw = (await this.#call(() => this.#keyv.getRaw(name))) as { value?: unknown; expires?: number } | undefined;
    return { payload: this.#space.unpack(name, key, fromBase64(raw?.value)), expiresAt: raw?.expires ?? undefined };
  }

  async #call<T>(action: () => Promise<T>): Promise<T> {
    const failuresBefore = this.#failures.count;
    try {
      const result = await action();
      if (this.#failures.count === failuresBefore) return result;
      throw this.#failures.latest;
    } catch (cause) {
      throw new LarderError('ERR_LEVEL_FAILED', `The Keyv back end failed: ${messageOf(cause)}`, { cause });
    }
  }
}
