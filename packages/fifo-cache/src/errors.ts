import { constants } from 'node:os';
import { isNativeError } from 'node:util/types';

export type FifoCacheErrorCode =
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_INVALID_NAME'
  | 'ERR_INVALID_LIMIT'
  | 'ERR_INVALID_SUBDIRECTORY'
  | 'ERR_SUBDIRECTORY_IN_USE'
  | 'ERR_CACHE_CLOSED'
  | 'ERR_FILE_TOO_LARGE'
  | 'ERR_SIZE_MISMATCH'
  | 'ERR_SOURCE_FAILED'
  | 'ERR_NEWER_FORMAT'
  | 'ERR_DISK_FULL'
  | 'ERR_DISK';

/** Every error of this package. Match on `code`: messages may change. */
export class FifoCacheError extends Error {
  override readonly name = 'FifoCacheError';
  readonly code: FifoCacheErrorCode;

  constructor(code: FifoCacheErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as { code?: string } | undefined)?.code ?? '');
}

export function isDiskFull(error: unknown): boolean {
  // libuv has no name for a full quota, so Node calls it UNKNOWN.
  return (
    hasCode(error, 'ENOSPC', 'EDQUOT') || (error as { errno?: number } | undefined)?.errno === -constants.errno.EDQUOT
  );
}

export function messageOf(error: unknown): string {
  // Under Jest, Node's own errors are of another realm.
  return error instanceof Error || isNativeError(error) ? error.message : String(error);
}

export function toCacheError(cause: unknown): FifoCacheError {
  if (cause instanceof FifoCacheError) return cause;
  return isDiskFull(cause)
    ? new FifoCacheError('ERR_DISK_FULL', 'The disk is full. Free some space and try again.', { cause })
    : new FifoCacheError('ERR_DISK', `The cache could not use its folder: ${messageOf(cause)}`, { cause });
}

/** For `catch`: a file that is not there is `undefined`, and any other error stands. */
export function ifMissing(error: unknown): undefined {
  if (!hasCode(error, 'ENOENT')) throw error;
}

/** For `catch`, on work that may fail without harm because it is done again later. */
export function ignore(): undefined {}
