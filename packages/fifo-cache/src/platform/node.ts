import {
  appendFile,
  constants,
  lstat,
  mkdir,
  open,
  readdir,
  readFile,
  rename,
  rmdir,
  unlink,
  writeFile,
} from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import pLimit from 'p-limit';
import { hasCode } from '../errors.js';
import { lock } from './lock.js';
import { isRunning, thisProcess } from './owner.js';
import type { Platform } from './platform.js';

// Shared by all caches, as the limit on descriptors is.
const withDescriptor = pLimit(16);

export const nodePlatform: Platform = {
  owner: thisProcess,
  isRunning,
  lock,
  sleep: (milliseconds) => setTimeout(milliseconds),
  mkdir: (path, options) => mkdir(path, { ...options, mode: 0o700 }),
  rmdir,
  readdir,
  lstat,
  rename,
  unlink,
  readText: (path) => withDescriptor(() => readFile(path, 'utf8')),
  create: (path, text) => withDescriptor(() => writeFile(path, text, { flag: 'wx', mode: 0o600 })),
  append: (path, bytes) =>
    withDescriptor(() => appendFile(path, bytes, { flag: constants.O_WRONLY | constants.O_APPEND })),
  syncFile: (path) => withDescriptor(sync, path, 'r+'),
  async syncDirectory(path) {
    // Windows, and some file systems elsewhere, cannot sync a directory.
    if (process.platform === 'win32') return;
    await withDescriptor(sync, path, 'r').catch((error) => {
      if (!hasCode(error, 'EINVAL', 'ENOTSUP')) throw error;
    });
  },
};

async function sync(path: string, flag: string): Promise<void> {
  const handle = await open(path, flag);
  await handle.sync().finally(() => handle.close());
}
