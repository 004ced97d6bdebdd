import type { DiskLruCache, DiskLruCacheOptions, Duration } from '../index.js';

/** The options of `DiskLruCache.open`. Any string is a key, so there is no `keyFormat`. */
export interface LarderDriverOptions extends Omit<DiskLruCacheOptions, 'keyFormat' | 'ttl'> {
  /** Lifetime of items written without their own: seconds, as everywhere in unstorage, or text such as `'2h'`. */
  ttl?: Duration;
}

/** The options of a write. Those that are meant for other drivers are ignored. */
export interface LarderItemOptions {
  /** Seconds, or text such as `'2h'`. `0` and `Infinity` mean no expiry. Default: the driver's `ttl`. */
  ttl?: Duration;
}

/** What unstorage calls. It fits unstorage's `Driver` type, which is not imported so that any version will do. */
export interface LarderDriver {
  name: string;
  options: LarderDriverOptions;
  flags: { maxDepth: boolean; ttl: boolean };
  /** The cache below, for `stats()` or `flush()`. */
  getInstance(): Promise<DiskLruCache>;
  hasItem(key: string): Promise<boolean>;
  getItem(key: string): Promise<string | null>;
  getItems(items: { key: string }[]): Promise<{ key: string; value: string | null }[]>;
  getItemRaw(key: string): Promise<Buffer | null>;
  /** `size` is in bytes, and `ttl` is the seconds that are left, rounded up. */
  getMeta(key: string): Promise<{ mtime: Date; size: number; ttl?: number } | null>;
  setItem(key: string, value: string, options?: LarderItemOptions): Promise<void>;
  setItems(
    items: { key: string; value: string; options?: LarderItemOptions }[],
    commonOptions?: LarderItemOptions,
  ): Promise<void>;
  /** Takes a string, an ArrayBuffer or a view of one, a Blob, or a stream. */
  setItemRaw(key: string, value: unknown, options?: LarderItemOptions): Promise<void>;
  removeItem(key: string): Promise<void>;
  getKeys(base?: string, options?: { maxDepth?: number }): Promise<string[]>;
  clear(base?: string): Promise<void>;
  /** Closes the cache. A later call opens it again. */
  dispose(): Promise<void>;
}
