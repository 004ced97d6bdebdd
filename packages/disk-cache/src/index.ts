export type {
  ByteRange,
  CacheStats,
  ClearOptions,
  DiskLruCacheOptions,
  EditOptions,
  EntryInfo,
  Eviction,
  Lease,
  Limits,
  SerialExecutor,
  ValueSource,
  VerifyOptions,
  VerifyReport,
  WriteOptions,
} from './cache/types.js';
export { LarderError, type LarderErrorCode } from './platform/errors.js';
