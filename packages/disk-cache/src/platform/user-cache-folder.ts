import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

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
