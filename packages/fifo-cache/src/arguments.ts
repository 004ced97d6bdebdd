import { fileURLToPath } from 'node:url';
import { FifoCacheError, type FifoCacheErrorCode } from './errors.js';

const MAX_NAME_LENGTH = 8192;
export const FOLDER_RULE =
  'must name one folder: up to 255 bytes, none of / \\ : * ? " < > |, and no dot or space at the end';

export function expect(condition: unknown, code: FifoCacheErrorCode, message: string): asserts condition {
  if (!condition) throw new FifoCacheError(code, message);
}

export function checkName(name: string): void {
  const valid = typeof name === 'string' && name.length > 0 && name.length <= MAX_NAME_LENGTH;
  expect(valid, 'ERR_INVALID_NAME', `A file's name must be a string of 1 to ${MAX_NAME_LENGTH} characters.`);
}

export function checkNoFilter(filter: unknown): void {
  expect(
    filter === undefined,
    'ERR_INVALID_ARGUMENT',
    'clear takes no filter. For some files, use list() and remove().',
  );
}

/** Gives whole bytes. */
export function checkLimit(limit: number | string): number {
  const bytes = typeof limit === 'number' ? Math.floor(limit) : readSize(limit);
  const message =
    "The size limit must be a positive number of bytes, a size such as '500MB' or '1.5 GiB', or Infinity.";
  expect(bytes > 0, 'ERR_INVALID_LIMIT', message);
  return bytes;
}

export function checkDeclaredSize(size: number | string | undefined): number | undefined {
  if (size === undefined) return undefined;
  const bytes = typeof size === 'number' ? size : readSize(size);
  const valid = Number.isInteger(bytes) && bytes >= 0;
  expect(valid, 'ERR_INVALID_ARGUMENT', '`size` must be a whole number of bytes. Leave it out if it is unknown.');
  return bytes;
}

/** Gives bytes, or NaN. `MB` counts in thousands; `M`, `Mi` and `MiB` in 1,024s. */
function readSize(given: unknown): number {
  const text = typeof given === 'string' && given.length <= 100 ? given.trim().toLowerCase() : '';
  if (text === 'infinity') return Infinity;
  // Only a larger unit may have a fraction, since "1.000" is a thousand to many people.
  const [, whole, number, prefix = '', suffix] =
    /^(?:(\d+)\s*(?:b|bytes?)?|(\d+|\d*\.\d+)\s*([kmgt])(b|i|ib)?)$/.exec(text) ?? [];
  const bytes = whole
    ? Number(whole)
    : Math.round(Number(number) * (suffix === 'b' ? 1000 : 1024) ** ('kmgt'.indexOf(prefix) + 1));
  return Number.isSafeInteger(bytes) ? bytes : Number.NaN;
}

export function checkFits(size: number, limit: number): void {
  const message = `The file is larger than the cache's limit of ${limit} bytes. Raise maxSize to cache it.`;
  expect(size <= limit, 'ERR_FILE_TOO_LARGE', message);
}

export function checkSubdirectory(name: string): void {
  expect(isFolderName(name), 'ERR_INVALID_SUBDIRECTORY', `The subdirectory ${FOLDER_RULE}.`);
}

export function pathOf(url: string | URL): string {
  try {
    return fileURLToPath(url);
  } catch (cause) {
    const message = 'A URL must be the file: URL of a local path. To cache a download, pass the body of its response.';
    throw new FifoCacheError('ERR_INVALID_ARGUMENT', message, { cause });
  }
}

/** Windows drops a final dot or space, so the rule against those also keeps out `..` in all its spellings. */
export function isFolderName(name: string): boolean {
  return typeof name === 'string' && Buffer.byteLength(name) <= 255 && /^[^\p{Cc}/\\:*?"<>|]+(?<![. ])$/u.test(name);
}
