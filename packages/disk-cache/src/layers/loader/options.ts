import { unknownOptionCheck } from '../../platform/unknown-options.js';
import { checkCache, checkCallbacks, checkOptions, hasMethods, invalidArgument } from '../checks.js';
import { traitsOf } from '../traits.js';
import type { CacheLoaderOptions, LoadManyOptions, LoadOptions, LoadStrategy } from './types.js';

const STRATEGIES: readonly LoadStrategy[] = ['cache-first', 'source-first', 'stale-while-revalidate', 'cache-only'];

/** The options that `memoize` has too. */
export const LOADER_OPTIONS = [
  'cache',
  'key',
  'ttl',
  'staleFor',
  'strategy',
  'retry',
  'shouldCache',
  'onError',
] as const;
const GET_OPTIONS = ['signal', 'refresh', 'strategy'] as const;

const warnOfLoaderOptions = unknownOptionCheck<CacheLoaderOptions<unknown, unknown>>('CacheLoader', [
  ...LOADER_OPTIONS,
  'load',
  'acrossProcesses',
]);
const warnOfGetOptions = unknownOptionCheck<LoadOptions>("a loader's get", GET_OPTIONS);
const warnOfGetManyOptions = unknownOptionCheck<LoadManyOptions>('getMany', [...GET_OPTIONS, 'concurrency', 'partial']);

/** Leaves the times to `Freshness`, and `retry` to `createRetrier`. */
export function checkLoaderOptions<A, V>(options: CacheLoaderOptions<A, V>): void {
  checkOptions(options, '{ cache, load }');
  warnOfLoaderOptions(options);
  const { cache, load, shouldCache, key, onError, strategy, acrossProcesses = false } = options;
  checkCache('cache', cache);
  checkCallbacks({ load: load ?? null, shouldCache, key, onError });
  checkCall({ strategy });
  if (typeof acrossProcesses !== 'boolean') throw invalidArgument('acrossProcesses must be true or false.');
  if (acrossProcesses && !traitsOf(cache).locate) {
    throw invalidArgument(
      'acrossProcesses needs a cache on disk: a ValueCache, a SecureCache, or a CompositeCache with one as a level.',
    );
  }
}

export function checkGetOptions(options: LoadOptions): void {
  checkCall(options);
  warnOfGetOptions(options);
}

export function checkGetManyOptions(options: LoadManyOptions): void {
  checkCall(options);
  warnOfGetManyOptions(options);
}

function checkCall(options: LoadOptions): void {
  checkOptions(options, '{ signal }');
  const { strategy, signal } = options;
  if (strategy !== undefined && !STRATEGIES.includes(strategy)) {
    throw invalidArgument(`strategy must be one of ${STRATEGIES.join(', ')}.`);
  }
  if (signal !== undefined && !hasMethods(signal, ['throwIfAborted'])) {
    throw invalidArgument('signal must be an AbortSignal.');
  }
}
