import { OPEN_OPTIONS } from '../../cache/settings.js';
import type { DiskLruCacheOptions } from '../../index.js';
import { describe } from '../../platform/errors.js';
import { unknownOptionCheck } from '../../platform/unknown-options.js';
import { checkCache, checkCallbacks, checkOptions, invalidArgument, isDiskCache } from '../checks.js';
import { checkGetOptions, LOADER_OPTIONS } from '../loader/options.js';
import type { MemoizeOptions } from './types.js';

const DISK_OPTIONS = OPEN_OPTIONS.filter((name) => name !== 'keyFormat' && name !== 'ttl' && name !== 'onError');

const warnOfUnknown = unknownOptionCheck('memoize', [...LOADER_OPTIONS, ...DISK_OPTIONS, 'namespace', 'version']);

/** Gives the options that are for `DiskLruCache.open`. Those that the loader has too are left to it. */
export function checkMemoizeOptions<A extends unknown[], V>(
  fn: unknown,
  options: MemoizeOptions<A, V>,
): DiskLruCacheOptions {
  if (typeof fn !== 'function') throw invalidArgument(`memoize takes a function first, not ${describe(fn)}.`);
  checkOptions(options, "{ directory: '.cache', namespace: 'my-function' }");
  warnOfUnknown(options);
  const { namespace, version, cache, key, shouldCache, onError } = options;
  if (typeof namespace !== 'string' || namespace === '') {
    throw invalidArgument('memoize needs a namespace: a name for the function, so that no other gets its results.');
  }
  if (version !== undefined && typeof version !== 'string' && !Number.isFinite(version)) {
    throw invalidArgument(`version must be a string or a number, not ${describe(version)}.`);
  }
  checkCallbacks({ key, shouldCache, onError });
  checkGetOptions({ strategy: options.strategy });

  const given = DISK_OPTIONS.filter((name) => options[name] !== undefined);
  if (cache === undefined) {
    if (!given.includes('directory') && !given.includes('name')) {
      throw invalidArgument('memoize needs a place for its results: directory, name or cache.');
    }
  } else if (given.length > 0) {
    throw invalidArgument(`Give memoize either cache or ${given[0]}, not both. A cache keeps its own settings.`);
  } else if (!isDiskCache(cache)) {
    checkCache('cache', cache);
  }
  return Object.fromEntries(given.map((name) => [name, options[name]]));
}
