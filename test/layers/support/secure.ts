import * as fs from 'node:fs';
import { join } from 'node:path';
import { SecureCache } from '@larder/disk-cache/layers';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../../support/temporary-folder.js';
import { KEY, withCode } from './caches.js';

export const OTHER_KEY = Buffer.alloc(32, 2);
export const HEADER = 'larder-secure-header';
export const wrongKey = withCode('ERR_WRONG_KEY');

/** Every file under a folder, by its relative path. */
export function filesIn(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => fs.statSync(join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(join(folder, name), 'latin1')]));
}

/** A closed cache that holds a: 1 and b: 2. */
export async function filled(options = {}) {
  const directory = options.directory ?? temporaryFolder();
  await using cache = await SecureCache.open({ directory, encryptionKey: KEY, ...options });
  await cache.set('a', 1);
  await cache.set('b', 2);
  return directory;
}

export async function contents(options) {
  await using cache = await SecureCache.open(options);
  return [await cache.get('a'), await cache.get('b')];
}

export function useTemporaryHome() {
  const home = temporaryFolder();
  for (const name of ['HOME', 'USERPROFILE', 'APPDATA', 'LOCALAPPDATA']) vi.stubEnv(name, home);
  for (const name of ['XDG_CONFIG_HOME', 'XDG_CACHE_HOME']) vi.stubEnv(name, undefined);
  onTestFinished(() => void vi.unstubAllEnvs());
  return home;
}
