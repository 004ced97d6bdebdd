export type LarderErrorCode =
  // A caller's mistake: thrown.
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_INVALID_KEY'
  | 'ERR_CONCURRENT_EDIT'
  | 'ERR_CACHE_CLOSED'
  | 'ERR_ABSENT'
  | 'ERR_INVALID_VALUE'
  | 'ERR_WRONG_KEY'
  // Why a cache is a stub: thrown by `open` with `strict`.
  | 'ERR_INVALID_LIMIT'
  | 'ERR_UNUSABLE_DIRECTORY'
  | 'ERR_NEWER_FORMAT'
  // A fault: passed to `onError`.
  | 'ERR_DISK'
  | 'ERR_DISK_FULL'
  | 'ERR_DAMAGED'
  | 'ERR_VALUE_TOO_LARGE'
  | 'ERR_LEVEL_FAILED'
  | 'ERR_LEVEL_TIMEOUT'
  | 'ERR_LOAD_FAILED'
  | 'ERR_CALLBACK';

/** Every error of this package. Match on `code`: messages may change. */
export class LarderError extends Error {
  override readonly name = 'LarderError';
  readonly code: LarderErrorCode;

  constructor(code: LarderErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}
