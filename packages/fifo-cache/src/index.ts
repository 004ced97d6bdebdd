export { FifoCacheError, type FifoCacheErrorCode } from './errors.js';
export { FifoCache } from './fifo-cache.js';
export type { CachedFile, FifoCacheOptions, FileSource } from './types.js';
