export { DiskLruCache } from './cache/disk-lru-cache.js';
export type { EditorOutputStream } from './cache/editor-output-stream.js';
export { OptionalStream } from './cache/optional-stream.js';
export type { SnapshotInputStream } from './cache/snapshot-input-stream.js';
export type {
  ByteRange,
  ClearOptions,
  DiskLruCacheOptions,
  EditOptions,
  EntryInfo,
  GetOrSetOptions,
  Lease,
  Limits,
  Producer,
  ValueSource,
  WriteOptions,
} from './cache/types.js';
export { LarderError, type LarderErrorCode } from './platform/errors.js';
export type { Duration, Quantity } from './platform/quantities.js';
export type { CacheStats, Eviction } from './store/reporter.js';
export type { SerialExecutor } from './upkeep/executor.js';
export type { VerifyOptions, VerifyReport } from './upkeep/verify.js';
