import { appendFile, constants, lstat, open, readdir, readFile, rename, rmdir, unlink } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import pLimit from 'p-limit';
import { hasCode } from '../errors.js';
import { lockWith } from './lock.js';
import { isRunning, thisProcess } from './owner.js';
import { createFile, ensureFolder, makeFolder, type Place } from './permissions.js';
import type { Platform } from './platform.js';

// Shared by all caches, as the limit on descriptors is.
const withDescriptor = pLimit(16);

export const nodePlatformFor = (place: Place): Platform => ({
  owner: thisProcess,
  isRunning,
  lock: lockWith((path) => withDescriptor(makeFolder, place, path)),
  sleep: (milliseconds) => setTimeout(milliseconds),
  mkdir: (path, options) => withDescriptor(options?.recursive ? ensureFolder : makeFolder, place, path),
  rmdir,
  readdir,
  lstat,
  rename,
  unlink,
  readText: (path) => withDescriptor(() => readFile(path, 'utf8')),
  create: (path, text) => withDescriptor(createFile, place, path, text),
  append: (path, bytes) =>
    withDescriptor(() =>
      appendFile(path, bytes, { flag: constants.O_WRONLY | constants.O_APPEND | constants.O_NOFOLLOW }),
    ),
  syncFile: (path) => withDescriptor(sync, path, 'r+'),
  async syncDirectory(path) {
    // Windows, and some file systems elsewhere, cannot sync a directory.
    if (process.platform === 'win32') return;
    await withDescriptor(sync, path, 'r').catch((error) => {
      if (!hasCode(error, 'EINVAL', 'ENOTSUP')) throw error;
    });
  },
});

/** For a cache with no settings of its own. */
export const nodePlatform = nodePlatformFor({});

async function sync(path: string, flag: string): Promise<void> {
  const handle = await open(path, flag);
  await handle.sync().finally(() => handle.close());
}
