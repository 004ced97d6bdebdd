// Checks what callers pass. Every refusal says what to change.
import { fileURLToPath } from 'node:url';
import { describe, invalidArgument, LarderError, messageOf, quote } from '../platform/errors.js';
import { checkDuration } from '../platform/quantities.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import { labelSize } from '../records/records.js';
import type { Labels } from '../store/changes.js';
import type { Selection } from '../store/clear.js';
import { checkUnread } from './stream-chunks.js';
import type { ByteRange, ClearOptions, WriteOptions } from './types.js';

const STRICT_KEY = /^[a-z0-9_-]{1,120}$/;
const MAX_KEY_SIZE = 8 * 2 ** 10;
const MAX_LABEL_SIZE = 64 * 2 ** 10;
const TTL_RANGE = { infinity: true };

export const WRITE_OPTIONS = ['ttl', 'metadata', 'tags'] as const satisfies (keyof WriteOptions)[];

export const warnOfUnknownIn = {
  write: unknownOptionCheck('a write', WRITE_OPTIONS),
  edit: unknownOptionCheck('edit', [...WRITE_OPTIONS, 'keepReadable']),
  getOrSet: unknownOptionCheck('getOrSet', [...WRITE_OPTIONS, 'signal']),
  touch: unknownOptionCheck('touch', ['ttl']),
  get: unknownOptionCheck('get', ['start', 'end']),
  verify: unknownOptionCheck('verify', ['repair', 'onProgress']),
};

export { describe };

export function checkKey(key: string, format: 'strict' | 'any'): void {
  if (typeof key !== 'string' || key === '') {
    throw new LarderError(
      'ERR_INVALID_KEY',
      `A key must be a non-empty string, not ${describe(key)}.${adviceFor(format)}`,
    );
  }
  if (format === 'strict' ? STRICT_KEY.test(key) : fits(key, MAX_KEY_SIZE)) return;
  const problem = format === 'strict' ? 'does not match [a-z0-9_-]{1,120}.' : 'is over 8 KiB. Shorten or hash it.';
  throw new LarderError('ERR_INVALID_KEY', `The key ${quote(key)} ${problem}${adviceFor(format)}`);
}

export function checkOptions<T extends object>(options: T | undefined, call: string): Partial<T> {
  if (options === undefined) return {};
  if (typeof options === 'object' && options !== null) return options;
  throw invalidArgument(`The options of ${call} must be an object, not ${describe(options)}.`);
}

export function checkType(name: string, value: unknown, type: 'string' | 'boolean' | 'function'): void {
  if (value !== undefined && typeof value !== type) {
    throw invalidArgument(`${name} must be a ${type}, not ${describe(value)}.`);
  }
}

export function checkTtl(ttl: unknown): number {
  return Math.ceil(checkDuration('ttl', ttl, TTL_RANGE));
}

export function checkLabels(
  options: WriteOptions | undefined,
  defaults: Labels,
  warnOfUnknown = warnOfUnknownIn.write,
): Labels {
  if (options === undefined) return defaults;
  warnOfUnknown(options);
  const { ttl, metadata, tags } = checkOptions(options, 'a write');
  const json = { metadata: metadataJson(metadata), tags: tagsJson(tags) };
  return { ttl: ttl === undefined ? defaults.ttl : checkTtl(ttl), ...json, size: labelSize(json) };
}

/** Gives the first byte, and the one after the last. */
export function checkRange(range: ByteRange | undefined): [number, number] {
  const { start = 0, end = Infinity } = checkOptions(range, 'get');
  warnOfUnknownIn.get(range);
  if (!Number.isSafeInteger(start) || start < 0) {
    throw invalidArgument(`start must be an integer of 0 or more, not ${describe(start)}.`);
  }
  if (!(Number.isSafeInteger(end) || end === Infinity) || end < start) {
    throw invalidArgument(`end must be an integer no less than start (${start}), not ${describe(end)}.`);
  }
  return [start, end + 1];
}

export function checkSelection(options: ClearOptions | undefined): Selection {
  const { prefix, tag, ...unknown } = checkOptions(options, 'clear');
  // A misspelt filter would otherwise clear everything.
  for (const name of Object.keys(unknown)) throw invalidArgument(`clear takes prefix and tag, not ${quote(name)}.`);
  checkType('prefix', prefix, 'string');
  checkType('tag', tag, 'string');
  return { prefix, tag };
}

export function checkPrefix(options: { prefix?: string } | undefined): string {
  const { prefix = '', ...unknown } = checkOptions(options, 'keys');
  // Whoever lists keys by another filter may go on to remove them all.
  for (const name of Object.keys(unknown)) throw invalidArgument(`keys takes only prefix, not ${quote(name)}.`);
  checkType('prefix', prefix, 'string');
  return prefix;
}

export function checkPath(name: string, path: unknown): string {
  try {
    if (path instanceof URL || (typeof path === 'string' && path.startsWith('file://'))) return fileURLToPath(path);
  } catch (cause) {
    throw invalidArgument(`${name} must be a path or a file URL: ${messageOf(cause)}`, { cause });
  }
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  throw invalidArgument(`${name} must be a path or a file URL, not ${describe(path)}.`);
}

export function checkStream(value: unknown): AsyncIterable<unknown> {
  if (typeof (value as Partial<AsyncIterable<unknown>> | undefined)?.[Symbol.asyncIterator] === 'function') {
    checkUnread(value as object);
    return value as AsyncIterable<unknown>;
  }
  const kinds = 'a string, a Uint8Array, a stream or an async iterable';
  throw invalidArgument(`A value must be ${kinds}, not ${describe(value)}. ${adviceForValue(value)}`);
}

function adviceForValue(value: unknown): string {
  // By its tag, since undici has a Response class of its own.
  switch (Object.prototype.toString.call(value)) {
    case '[object Promise]':
      return 'Await the promise first.';
    case '[object ArrayBuffer]':
      return 'Wrap an ArrayBuffer in Buffer.from().';
    case '[object Blob]':
    case '[object File]':
      return 'For a Blob, pass its stream().';
    case '[object Response]':
      return 'For a Response, pass its body.';
    default:
      return 'For objects, use ValueCache.';
  }
}

function adviceFor(format: 'strict' | 'any'): string {
  return format === 'strict' ? " To use any other string as a key, open the cache with keyFormat: 'any'." : '';
}

/** Counts bytes only when the length leaves it open, so a huge string is refused at once. */
function fits(text: string, limit: number): boolean {
  return text.length * 3 <= limit || (text.length <= limit && Buffer.byteLength(text) <= limit);
}

function metadataJson(metadata: unknown): string {
  if (metadata === undefined) return '';
  let json: string | undefined;
  try {
    json = JSON.stringify(metadata);
  } catch (cause) {
    throw invalidArgument(`metadata must be a JSON value: ${messageOf(cause)}`, { cause });
  }
  if (json === undefined) throw invalidArgument(`metadata must be a JSON value, not ${describe(metadata)}.`);
  if (!fits(json, MAX_LABEL_SIZE)) throw invalidArgument('metadata is over 64 KiB as JSON. Put the rest in the value.');
  return json;
}

function tagsJson(tags: readonly string[] | undefined): string {
  if (tags === undefined) return '';
  if (!Array.isArray(tags) || [...tags].some((tag) => typeof tag !== 'string')) {
    throw invalidArgument('tags must be an array of strings.');
  }
  const json = tags.length === 0 ? '' : JSON.stringify(tags);
  if (!fits(json, MAX_LABEL_SIZE)) throw invalidArgument('tags are over 64 KiB as JSON. Use fewer or shorter ones.');
  return json;
}
