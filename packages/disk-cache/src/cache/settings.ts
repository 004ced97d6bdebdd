import { resolve } from 'node:path';
import { invalidArgument, LarderError, messageOf } from '../platform/errors.js';
import { userCacheFolder } from '../platform/user-cache-folder.js';
import type { StoreSettings } from '../store/store.js';
import { checkOptions, checkPath, checkTtl, checkType, describe } from './arguments.js';
import type { DiskLruCacheOptions, Limits } from './types.js';

const DEFAULT_LIMITS: Required<Limits> = { maxSize: 256 * 2 ** 20, maxFileCount: 1_000_000 };
const MAX_VERSION_LENGTH = 1024;

export interface Settings extends StoreSettings {
  readonly keyFormat: 'strict' | 'any';
  readonly ttl: number;
}

/** Throws for a caller's mistake. The limits and the directory are left to `checkLimits` and `findDirectory`. */
export function checkSettings(given: DiskLruCacheOptions, isReadOnly: boolean): Settings {
  const options = checkOptions(given ?? null, 'DiskLruCache.open');
  const { keyFormat = 'strict', durability = 'process', ttl = Infinity, appVersion, executor, name } = options;
  checkChoice('keyFormat', keyFormat, ['strict', 'any']);
  checkChoice('durability', durability, ['process', 'power']);
  checkType('strict', options.strict, 'boolean');
  checkType('onError', options.onError, 'function');
  checkType('onEvict', options.onEvict, 'function');
  if (executor !== undefined && typeof executor?.execute !== 'function') {
    throw invalidArgument('executor must be an object with an execute(task) method.');
  }
  const isVersion =
    typeof appVersion === 'string' ? appVersion.length <= MAX_VERSION_LENGTH : Number.isFinite(appVersion);
  if (appVersion !== undefined && !isVersion) {
    throw invalidArgument(
      `appVersion must be a number or a string of up to 1,024 characters, not ${describe(appVersion)}.`,
    );
  }
  if (name !== undefined) checkName(name, options.directory);
  return {
    ...DEFAULT_LIMITS,
    keyFormat,
    ttl: checkTtl(ttl),
    appVersion: appVersion === undefined ? undefined : String(appVersion),
    survivesPowerLoss: durability === 'power',
    isReadOnly,
  };
}

/** Gives `current` with the limits that were given in place of its own. */
export function checkLimits(limits: Limits, current: Required<Limits>): Required<Limits> {
  const { maxSize = current.maxSize, maxFileCount = current.maxFileCount } = limits;
  for (const [name, limit] of Object.entries({ maxSize, maxFileCount })) {
    if (limit !== Infinity && !(Number.isInteger(limit) && limit > 0)) {
      throw new LarderError(
        'ERR_INVALID_LIMIT',
        `${name} must be a positive integer or Infinity, not ${describe(limit)}.`,
      );
    }
  }
  return { maxSize, maxFileCount };
}

export function findDirectory({ directory, name }: DiskLruCacheOptions): string {
  try {
    return resolve(name === undefined ? checkPath('directory', directory) : userCacheFolder(name));
  } catch (cause) {
    throw new LarderError('ERR_UNUSABLE_DIRECTORY', messageOf(cause), { cause });
  }
}

function checkChoice(name: string, value: string, choices: [string, string]): void {
  if (choices.includes(value)) return;
  throw invalidArgument(`${name} must be '${choices[0]}' or '${choices[1]}', not ${describe(value)}.`);
}

function checkName(name: unknown, directory: unknown): void {
  if (directory !== undefined && directory !== null) throw invalidArgument('Give either directory or name, not both.');
  if (typeof name !== 'string' || !/^[^\p{Cc}/\\:*?"<>|]{1,120}$/u.test(name) || /[. ]$/.test(name)) {
    throw invalidArgument(`name must be usable as one folder's name, such as 'my-app', not ${describe(name)}.`);
  }
}
