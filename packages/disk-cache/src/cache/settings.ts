import { invalidArgument, LarderError, messageOf } from '../platform/errors.js';
import { adviceOnSeparators, readCount, readSize } from '../platform/quantities.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';
import { resolveDirectory, userCacheFolder } from '../platform/user-cache-folder.js';
import type { StoreSettings } from '../store/settings.js';
import { checkOptions, checkPath, checkTtl, checkType, describe } from './arguments.js';
import type { DiskLruCacheOptions, Limits } from './types.js';

type CheckedLimits = Record<keyof Limits, number>;

const DEFAULT_LIMITS: CheckedLimits = { maxSize: 256 * 2 ** 20, maxFileCount: 1_000_000 };
const MAX_VERSION_LENGTH = 1024;

const LIMIT_OPTIONS = ['maxSize', 'maxFileCount'] as const;
export const OPEN_OPTIONS = [
  ...LIMIT_OPTIONS,
  'directory',
  'name',
  'keyFormat',
  'ttl',
  'policy',
  'mode',
  'appVersion',
  'durability',
  'executor',
  'strict',
  'onError',
  'onEvict',
] as const satisfies (keyof DiskLruCacheOptions)[];

const warnOfUnknownInOpen = unknownOptionCheck('DiskLruCache.open', OPEN_OPTIONS);
const warnOfUnknownLimits = unknownOptionCheck('setLimits', LIMIT_OPTIONS);

export interface Settings extends StoreSettings {
  readonly keyFormat: 'strict' | 'any';
  readonly ttl: number;
  /** Undefined unless the caller gave one. */
  readonly mode: number | undefined;
}

/** Throws for a caller's mistake. The limits and the directory are left to `checkLimits` and `findDirectory`. */
export function checkSettings(given: DiskLruCacheOptions, isReadOnly: boolean): Settings {
  const options = checkOptions(given ?? null, 'DiskLruCache.open');
  warnOfUnknownInOpen(options);
  const { keyFormat = 'strict', durability = 'process', policy = 'lru', ttl = Infinity } = options;
  const { appVersion, executor, name } = options;
  checkChoice('keyFormat', keyFormat, ['strict', 'any']);
  checkChoice('durability', durability, ['process', 'power']);
  checkChoice('policy', policy, ['lru', 'scan-resistant']);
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
    policy,
    mode: checkMode(options.mode),
    appVersion: appVersion === undefined ? undefined : String(appVersion),
    survivesPowerLoss: durability === 'power',
    isReadOnly,
  };
}

/** Gives `current` with the limits that were given in place of its own. */
export function checkLimits(limits: Limits, current: CheckedLimits): CheckedLimits {
  const { maxSize = current.maxSize, maxFileCount = current.maxFileCount } = limits;
  return {
    maxSize: checkLimit('maxSize', maxSize, readSize(maxSize), "number of bytes, a size such as '500MB'"),
    maxFileCount: checkLimit('maxFileCount', maxFileCount, readCount(maxFileCount), 'integer'),
  };
}

/** `checkLimits` for the argument of `setLimits`. */
export function checkNewLimits(limits: Limits, current: CheckedLimits): CheckedLimits {
  warnOfUnknownLimits(limits);
  return checkLimits(checkOptions(limits, 'setLimits'), current);
}

export function checkMode(mode: unknown): number | undefined {
  if (mode === undefined) return undefined;
  const bits =
    typeof mode === 'string' && /^\s*(0o)?[0-7]{3,5}\s*$/.test(mode)
      ? Number.parseInt(mode.replace('0o', ''), 8)
      : mode;
  // The owner must be able to use the folders, and the sticky bit would keep users from evicting each other's files.
  if (typeof bits === 'number' && bits === ((bits & 0o2077) | 0o700)) return bits;
  throw invalidArgument(
    `mode must be a folder's permission bits in octal, from 0o700 to 0o777, not ${describe(mode)}.`,
  );
}

export function findDirectory({ directory, name }: DiskLruCacheOptions): string {
  try {
    return resolveDirectory(name === undefined ? checkPath('directory', directory) : userCacheFolder(name));
  } catch (cause) {
    throw new LarderError('ERR_UNUSABLE_DIRECTORY', messageOf(cause), { cause });
  }
}

function checkLimit(name: string, given: unknown, limit: number, kind: string): number {
  if (limit > 0) return limit;
  const message = `${name} must be a positive ${kind} or Infinity, not ${describe(given)}.`;
  throw new LarderError('ERR_INVALID_LIMIT', message + adviceOnSeparators(given));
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
