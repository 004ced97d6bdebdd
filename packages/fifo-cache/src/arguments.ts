import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FifoCacheError, type FifoCacheErrorCode } from './errors.js';
import type { FifoCacheOptions } from './types.js';

const MAX_NAME_LENGTH = 8192;
const FOLDER_RULE = 'must name one folder: up to 255 bytes, none of / \\ : * ? " < > |, and no dot or space at the end';

function expect(condition: unknown, code: FifoCacheErrorCode, message: string): asserts condition {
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

export function checkLimit(bytes: number): void {
  const valid = (Number.isInteger(bytes) && bytes > 0) || bytes === Infinity;
  expect(valid, 'ERR_INVALID_LIMIT', 'The size limit must be a positive integer number of bytes, or Infinity.');
}

export function checkDeclaredSize(size: number | undefined): void {
  const valid = size === undefined || (Number.isInteger(size) && size >= 0);
  expect(valid, 'ERR_INVALID_ARGUMENT', '`size` must be a whole number of bytes. Leave it out if it is unknown.');
}

export function checkFits(size: number, limit: number): void {
  const message = `The file is larger than the cache's limit of ${limit} bytes. Raise maxSize to cache it.`;
  expect(size <= limit, 'ERR_FILE_TOO_LARGE', message);
}

export function checkSubdirectory(name: string): void {
  expect(isFolderName(name), 'ERR_INVALID_SUBDIRECTORY', `The subdirectory ${FOLDER_RULE}.`);
}

/** The absolute directory that the options ask for. */
export function directoryOf(options: FifoCacheOptions | undefined): string {
  const { directory, name } = options ?? {};
  const usage = 'Make a cache with await FifoCache.open({ directory }), or with { name }.';
  expect(directory !== undefined || name !== undefined, 'ERR_INVALID_ARGUMENT', usage);
  expect(
    directory === undefined || name === undefined,
    'ERR_INVALID_ARGUMENT',
    'Give `directory` or `name`, not both.',
  );
  if (name !== undefined) {
    expect(isFolderName(name), 'ERR_INVALID_ARGUMENT', `\`name\` ${FOLDER_RULE}.`);
    return userCacheFolder(name);
  }
  const path =
    directory instanceof URL || String(directory).startsWith('file:') ? pathOf(String(directory)) : directory;
  const valid = typeof path === 'string' && path !== '' && !path.includes('\0');
  expect(valid, 'ERR_INVALID_ARGUMENT', '`directory` must be a path or a file URL.');
  return resolve(path);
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
function isFolderName(name: string): boolean {
  return typeof name === 'string' && Buffer.byteLength(name) <= 255 && /^[^\p{Cc}/\\:*?"<>|]+(?<![. ])$/u.test(name);
}

function userCacheFolder(name: string): string {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', name);
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), name, 'Cache');
  return join(XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache'), name);
}
