export type { Cache, CacheEntry, ExpiryOptions, SetOptions } from './cache.js';
export type { Codec, CodecOptions } from './codecs.js';
export { CompositeCache, type CompositeCacheOptions } from './composite/composite-cache.js';
export { KeyvCache, type KeyvLike } from './keyv-cache.js';
export { CacheLoader } from './loader/cache-loader.js';
export type {
  CacheLoaderOptions,
  LoadManyOptions,
  LoadOptions,
  LoadResult,
  LoadStrategy,
  RetryOptions,
} from './loader/types.js';
export { memoize } from './memoize/memoize.js';
export type { Memoized, MemoizeOptions } from './memoize/types.js';
export { MemoryCache, type MemoryCacheOptions } from './memory-cache.js';
export type { SecureCacheOptions } from './secure/options.js';
export { SecureCache, type SecureSetOptions } from './secure/secure-cache.js';
export { ValueCache, type ValueCacheOptions, type ValueSetOptions } from './value-cache.js';
