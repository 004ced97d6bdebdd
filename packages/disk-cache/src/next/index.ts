export { createCacheHandler } from './cache-handler.js';
export type {
  NextCacheContext,
  NextCacheControl,
  NextCacheHandler,
  NextCacheHandlerClass,
  NextCacheOptions,
  NextUseCacheEntry,
  NextUseCacheHandler,
} from './types.js';
export { createUseCacheHandler } from './use-cache-handler.js';
