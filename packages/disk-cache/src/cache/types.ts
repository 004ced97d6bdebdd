import type { LarderError } from '../platform/errors.js';
import type { Duration, Quantity } from '../platform/quantities.js';
import type { Eviction } from '../store/reporter.js';
import type { SerialExecutor } from '../upkeep/executor.js';

/** The bounds of a cache: each a positive number, which is rounded down, the same as text, or `Infinity`. */
export interface Limits {
  /** Bound on the bytes of values plus their metadata and tags, such as `'500MB'`. Default 256 MiB. */
  maxSize?: Quantity;
  /** Bound on the number of entries. Default 1,000,000. */
  maxFileCount?: Quantity;
}

export interface DiskLruCacheOptions extends Limits {
  /** Where the cache lives, as a file URL or a path, which may start with `~/`. It is created if missing, and may hold other files. */
  directory?: string | URL | null;
  /** Instead of `directory`: an application's name, which picks the platform's per-user cache folder. */
  name?: string;
  /** `'strict'` (default) takes `[a-z0-9_-]{1,120}`; `'any'` takes any non-empty string up to 8 KiB of UTF-8. */
  keyFormat?: 'strict' | 'any';
  /** Lifetime of entries written without their own: milliseconds, or text such as `'7d'`. Default: no expiry. */
  ttl?: Duration;
  /** Which entries go first when the cache is full: `'lru'` (default), or `'scan-resistant'`, which favours reused ones. */
  policy?: 'lru' | 'scan-resistant';
  /**
   * Permission bits of the folders that the cache makes, whatever the umask; files get the same without `x`. Text is
   * read as octal. Default `0o700`. `0o770` in a setgid folder shares the cache with that folder's group.
   */
  mode?: number | string;
  /** Opening with a value other than the stored one empties the cache. Left out, the stored one is accepted. */
  appVersion?: string | number;
  /** What a resolved write survives: the death of its `'process'` (default), or loss of `'power'` too. */
  durability?: 'process' | 'power';
  /** Runs trimming and journal upkeep in place of the built-in executor. */
  executor?: SerialExecutor;
  /** Makes `open` reject where it would resolve a stub. */
  strict?: boolean;
  /** Told of every disk fault. Without it, each kind of fault gives one process warning. */
  onError?: (error: LarderError) => void;
  /** Told of every entry that this instance dropped by itself. */
  onEvict?: (eviction: Eviction) => void;
}

export interface WriteOptions {
  /** Lifetime in milliseconds, or text such as `'90s'`; `Infinity` overrides the cache's default with no expiry. */
  ttl?: Duration;
  /** Any JSON value up to 64 KiB, kept with the entry. */
  metadata?: unknown;
  /** Labels for `clear({ tag })`, up to 64 KiB together. */
  tags?: readonly string[];
}

export interface EditOptions extends WriteOptions {
  /** Keeps the previous value readable on this instance while the edit is open. */
  keepReadable?: boolean;
}

/** A web `ReadableStream` and a Node `Readable` are both async iterables. */
export type ValueSource = string | Uint8Array | AsyncIterable<Uint8Array | string>;

/** Makes the value for `getOrSet`. `signal` aborts when the caller gives up. */
export type Producer = (context: { signal: AbortSignal }) => ValueSource | Promise<ValueSource>;

export interface GetOrSetOptions extends WriteOptions {
  /** Ends this caller's wait, or its production of the value. Another caller then takes over. */
  signal?: AbortSignal;
}

/** Byte positions, both inclusive, as in `fs.createReadStream`. */
export interface ByteRange {
  start?: number;
  end?: number;
}

export interface EntryInfo {
  key: string;
  /** Bytes of the value. */
  size: number;
  metadata: unknown;
  tags: string[];
  /** Milliseconds since the epoch. */
  createdAt: number;
  /** Milliseconds since the epoch, or `undefined` for an entry that never expires. */
  expiresAt: number | undefined;
}

/** A real file with an entry's bytes, whole until released. Read it; do not write to it. */
export interface Lease extends AsyncDisposable {
  readonly path: string;
  release(): Promise<void>;
}

/** Given both, an entry must match both. */
export interface ClearOptions {
  prefix?: string;
  tag?: string;
}
