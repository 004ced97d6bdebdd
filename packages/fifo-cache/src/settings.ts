// Reads the options of `open` as people write them.
import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve, sep } from 'node:path';
import { checkLimit, checkSubdirectory, expect, FOLDER_RULE, isFolderName, pathOf } from './arguments.js';
import { STATE_FOLDER } from './names.js';
import type { FifoCacheOptions } from './types.js';

const OPTIONS = ['directory', 'name', 'maxSize', 'subdirectory', 'mode'] satisfies (keyof FifoCacheOptions)[];
const MAX_WARNINGS = 20;
const warnedOf = new Set<string>();

export interface Settings {
  /** Absolute. */
  directory: string;
  subdirectory: string;
  maxSize: number;
  mode: number | undefined;
}

export function settingsOf(options: FifoCacheOptions | undefined): Settings {
  if (typeof options === 'object' && options !== null) warnOfUnknown(options);
  const directory = directoryOf(options);
  const { maxSize = 5 * 2 ** 20, subdirectory = 'managed', mode } = options ?? {};
  const limit = checkLimit(maxSize);
  checkSubdirectory(subdirectory);
  return { directory, subdirectory, maxSize: limit, mode: mode === undefined ? undefined : checkMode(mode) };
}

function directoryOf(options: FifoCacheOptions | undefined): string {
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
  const isInHome = path === '~' || path.startsWith('~/') || path.startsWith(`~${sep}`);
  // Version 1.0 took the tilde for a folder's name, and what it stored there stays in use.
  return resolve(isInHome && !holdsCache(path) ? join(homedir(), path.slice(1)) : path);
}

function holdsCache(directory: string): boolean {
  const entriesOf = (folder: string): string[] => {
    try {
      return readdirSync(folder);
    } catch {
      return [];
    }
  };
  return entriesOf(directory).some((entry) => entriesOf(join(directory, entry)).includes(STATE_FOLDER));
}

function userCacheFolder(name: string): string {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', name);
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), name, 'Cache');
  return join(XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache'), name);
}

function checkMode(mode: number | string): number {
  const bits = typeof mode === 'string' ? Number(`0o${mode.trim().replace(/^0o/, '')}`) : mode;
  // The owner must be able to use the folders, and the sticky bit would keep users from evicting each other's files.
  const valid = typeof bits === 'number' && bits === ((bits & 0o2077) | 0o700);
  expect(valid, 'ERR_INVALID_ARGUMENT', "`mode` must be a folder's permission bits in octal, from 0o700 to 0o777.");
  return bits;
}

/** They are not refused, since programs may pass objects that hold other things too. */
function warnOfUnknown(options: object): void {
  for (const [given, value] of Object.entries(options)) {
    if (OPTIONS.some((name) => name === given) || value === undefined) continue;
    if (warnedOf.has(given) || warnedOf.size >= MAX_WARNINGS) continue;
    warnedOf.add(given);
    const shown = given.slice(0, 80).replace(/[\p{Cc}\p{Bidi_Control}]/gu, '?');
    const nearest = OPTIONS.reduce((best, name) => (likeness(shown, name) > likeness(shown, best) ? name : best));
    process.emitWarning(
      `The option "${shown}" of FifoCache.open is unknown, and is ignored. The nearest is "${nearest}".`,
      { type: 'LarderWarning', code: 'LARDER_UNKNOWN_OPTION' },
    );
  }
}

/** The share of their pairs of letters that two names have in common. */
function likeness(a: string, b: string): number {
  const pairsOf = (name: string): string[] => [...` ${name}`].map((_, i) => ` ${name} `.toLowerCase().slice(i, i + 2));
  return pairsOf(a).filter((pair) => pairsOf(b).includes(pair)).length / (a.length + b.length);
}
