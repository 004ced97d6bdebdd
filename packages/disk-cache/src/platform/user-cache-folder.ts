import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve, sep } from 'node:path';
import { parseFormatVersion } from './layout.js';

/** Makes a cache's directory absolute, with a leading `~` as the user's home. */
export function resolveDirectory(path: string): string {
  const isInHome = path === '~' || path.startsWith('~/') || path.startsWith(`~${sep}`);
  // Version 1.0 took the tilde for a folder's name, and what it stored there stays in use.
  return isInHome && !holdsCache(path) ? resolve(join(homedir(), path.slice(1))) : resolve(path);
}

function holdsCache(directory: string): boolean {
  try {
    return readdirSync(directory).some((name) => parseFormatVersion(name) !== undefined);
  } catch {
    return false;
  }
}

/** Where the operating system wants an application to keep this user's cache. */
export function userCacheFolder(application: string): string {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (process.platform === 'win32') {
    return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), application, 'Cache');
  }
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', application);
  // The XDG specification says to ignore a relative path.
  return join(XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache'), application);
}
