// Next's contracts, as far as they are used. They are not imported, so that any version may be installed beside this.
import type { DiskLruCacheOptions } from '../index.js';

/** The options of `DiskLruCache.open`. Any string is a key, so there is no `keyFormat`. */
export type NextCacheOptions = Omit<DiskLruCacheOptions, 'keyFormat'>;

/** Seconds until an entry is refreshed in the background, and until it is no longer served. */
export interface NextCacheControl {
  revalidate: number | false;
  expire?: number | undefined;
}

/** What Next says about a read or a write. */
export interface NextCacheContext {
  kind?: string;
  tags?: string[];
  softTags?: string[];
  revalidate?: number | false;
  cacheControl?: NextCacheControl;
  fetchCache?: boolean;
  isFallback?: boolean;
  isRoutePPREnabled?: boolean;
}

/** An instance of the class for `cacheHandler`. Next makes one for each request. */
export interface NextCacheHandler {
  get(
    key: string,
    context?: NextCacheContext,
  ): Promise<{ value: unknown; lastModified: number; cacheControl?: NextCacheControl } | null>;
  set(key: string, value: unknown, context?: NextCacheContext): Promise<void>;
  revalidateTag(tags: string | string[], durations?: { expire?: number }): Promise<void>;
  resetRequestCache(): void;
}

/** The class for `cacheHandler`. */
export type NextCacheHandlerClass = new (context?: {
  serverDistDir?: string;
  _requestHeaders?: Record<string, unknown>;
}) => NextCacheHandler;

/** The result of a `'use cache'` function. `timestamp` is in milliseconds, and the lifetimes are in seconds. */
export interface NextUseCacheEntry {
  value: ReadableStream<Uint8Array>;
  tags: string[];
  timestamp: number;
  stale: number;
  revalidate: number;
  expire: number;
}

/** The object for `cacheHandlers`. */
export interface NextUseCacheHandler {
  get(key: string, softTags?: string[]): Promise<NextUseCacheEntry | undefined>;
  set(key: string, pendingEntry: Promise<NextUseCacheEntry>): Promise<void>;
  refreshTags(): Promise<void>;
  /** Next 16 passes one array, and Next 15 each tag by itself. */
  getExpiration(...tags: (string | string[])[]): Promise<number>;
  updateTags(tags: string[], durations?: { expire?: number }): Promise<void>;
  /** Next 15's `updateTags`. */
  expireTags(...tags: string[]): Promise<void>;
}
