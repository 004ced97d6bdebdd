import { constants } from 'node:os';
import { types } from 'node:util';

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

/** The `code` of one of Node's system errors, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  // libuv has no name for a full quota, so Node calls it UNKNOWN.
  return errno === -constants.errno.EDQUOT ? 'EDQUOT' : code;
}

export function messageOf(error: unknown): string {
  // Under Jest, Node's own errors are of another realm.
  return error instanceof Error || types.isNativeError(error) ? error.message : String(error);
}

/** Quotes a user's text for a message: short, and with nothing that a terminal would act on. */
export function quote(text: string): string {
  const shown = text.length > 80 ? `${text.slice(0, 80)}…` : text;
  return JSON.stringify(shown).replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Names a value that a caller passed, for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  const isPlain = value === null || ['undefined', 'number', 'boolean'].includes(typeof value);
  return isPlain ? String(value) : `a value of type ${Array.isArray(value) ? 'array' : typeof value}`;
}

export function invalidArgument(message: string, options?: { cause?: unknown }): LarderError {
  return new LarderError('ERR_INVALID_ARGUMENT', message, options);
}

/** Types whatever the disk threw while the cache was `doing` something. */
export function asFault(error: unknown, doing: string): LarderError {
  if (error instanceof LarderError) return error;
  const isFull = systemCode(error) === 'ENOSPC' || systemCode(error) === 'EDQUOT';
  return new LarderError(isFull ? 'ERR_DISK_FULL' : 'ERR_DISK', `The cache could not ${doing}: ${messageOf(error)}`, {
    cause: error,
  });
}

export function isMissing(error: unknown): boolean {
  return systemCode(error) === 'ENOENT';
}

/** For `catch`: a file that is not there gives `undefined`, and any other failure goes on. */
export function ignoreMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
  return undefined;
}
