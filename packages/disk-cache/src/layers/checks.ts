import { type DiskLruCache, LarderError, type LarderErrorCode } from '../index.js';
import { invalidArgument } from '../platform/errors.js';
import { checkDuration } from '../platform/quantities.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import type { ExpiryOptions } from './cache.js';

export { invalidArgument, messageOf } from '../platform/errors.js';

/** Past this, `setTimeout` fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

export function hasCode(error: unknown, code: LarderErrorCode): error is LarderError {
  // By name, since the error may come from another copy of this package.
  const { name, code: given } = (error ?? {}) as Partial<LarderError>;
  return name === 'LarderError' && given === code;
}

/** Whether a cache refused a write for the caller's mistake, rather than failed. */
export function isRefusal(error: unknown): error is LarderError {
  return hasCode(error, 'ERR_INVALID_VALUE') || hasCode(error, 'ERR_INVALID_ARGUMENT');
}

export function checkKey(key: string): void {
  if (typeof key !== 'string') throw new LarderError('ERR_INVALID_KEY', `The key must be a string, not ${typeof key}.`);
}

const warnOfUnknownInSet = unknownOptionCheck<ExpiryOptions>('set', ['ttl']);

/** Checks the arguments of `Cache.set`, and gives the lifetime asked for. A cache with more options brings their check. */
export function checkWrite(
  key: string,
  value: unknown,
  options: ExpiryOptions | undefined,
  warnOfUnknown: (options: unknown) => void = warnOfUnknownInSet,
): number | undefined {
  checkKey(key);
  if (value === undefined) {
    throw new LarderError('ERR_INVALID_VALUE', 'undefined stands for a miss. Store null, or call remove().');
  }
  if (options === undefined) return undefined;
  checkOptions(options, '{ ttl }');
  warnOfUnknown(options);
  return options.ttl === undefined ? undefined : checkDuration('ttl', options.ttl, { infinity: true });
}

/** A DiskLruCache's `clear` takes a filter. Ignoring one here would remove everything. */
export function checkNoFilter(filter: unknown): void {
  if (filter !== undefined)
    throw invalidArgument('clear takes no filter here. For some entries, use keys() and remove().');
}

export function checkOptions(options: object, example: string): void {
  if (typeof options !== 'object' || options === null) {
    throw invalidArgument(`The options must be an object, such as ${example}.`);
  }
}

export function checkAtLeast(name: string, value: number, least: number): void {
  if (!(typeof value === 'number' && value >= least)) {
    throw invalidArgument(`${name} must be a number, ${least} or more.`);
  }
}

export function checkCallbacks(callbacks: Record<string, unknown>): void {
  for (const [name, callback] of Object.entries(callbacks)) {
    if (callback !== undefined && typeof callback !== 'function') throw invalidArgument(`${name} must be a function.`);
  }
}

export function hasMethods(object: unknown, names: readonly string[]): boolean {
  return names.every((name) => typeof (object as Record<string, unknown> | undefined)?.[name] === 'function');
}

export function isDiskCache(cache: unknown): cache is DiskLruCache {
  return hasMethods(cache, ['edit', 'lease']);
}

export function checkCache(name: string, cache: unknown): void {
  if (isDiskCache(cache)) {
    throw invalidArgument(`${name} is a DiskLruCache, which holds bytes. Wrap it: new ValueCache(diskCache).`);
  }
  if (!hasMethods(cache, ['get', 'set', 'has', 'remove', 'clear', 'keys'])) {
    throw invalidArgument(
      `${name} must be a Cache, with get, set, has, remove, clear and keys. Await a promise, and wrap a Keyv in KeyvCache.`,
    );
  }
}
