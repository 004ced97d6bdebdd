import * as fs from 'node:fs';
import { link, mkdir, open, readdir, rename, rmdir, stat, unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { ensureDir } from 'fs-extra';
import { lock } from 'proper-lockfile';
import writeFileAtomic from 'write-file-atomic';
import { isMissing, systemCode } from './errors.js';

/** Only `create` makes a file, and it fails if the name is taken. */
export type OpenMode = 'read' | 'update' | 'append' | 'create';

/** Every call that the cache makes on its folder. Failures are Node's system errors; reads and writes may be short. */
export interface FileSystem {
  openSync(path: string, mode: OpenMode): number;
  closeSync(fd: number): void;
  readSync(fd: number, target: Uint8Array, position: number): number;
  /** A null position is for descriptors opened to append. */
  writeSync(fd: number, data: Uint8Array, position: number | null): number;
  fstatSync(fd: number): { size: number; nlink: number };

  open(path: string, mode: OpenMode): Promise<number>;
  close(fd: number): Promise<void>;
  read(fd: number, target: Uint8Array, position: number): Promise<number>;
  write(fd: number, data: Uint8Array, position: number): Promise<number>;
  sync(fd: number): Promise<void>;
  stat(path: string): Promise<{ size: number; mtimeMs: number }>;
  link(existingPath: string, newPath: string): Promise<void>;
  rename(oldPath: string, newPath: string): Promise<void>;
  unlink(path: string): Promise<void>;
  /** Writes and syncs `<path>.<digits>`, then renames it to `path`. A short write goes unnoticed. */
  writeAtomically(path: string, data: Buffer): Promise<void>;

  list(folder: string): Promise<string[]>;
  ensureFolder(folder: string): Promise<void>;
  removeEmptyFolder(folder: string): Promise<void>;
  syncFolder(folder: string): Promise<void>;
  /** Takes an advisory lock, a folder at `path`, and gives its release; or `undefined` if it is held. */
  tryLock(path: string): Promise<(() => Promise<void>) | undefined>;
}

const FILE_MODE = 0o600;
const FOLDER_MODE = 0o700;
const { O_RDONLY, O_WRONLY, O_APPEND, O_CREAT, O_EXCL } = fs.constants;
const FLAGS: Record<OpenMode, number> = {
  read: O_RDONLY,
  update: O_WRONLY,
  append: O_WRONLY | O_APPEND,
  create: O_WRONLY | O_CREAT | O_EXCL,
};

const { readSync, writeSync, fstatSync } = fs;
const openAsync = promisify(fs.open);
const readAsync = promisify(fs.read);
const writeAsync = promisify(fs.write);

async function ensureFolder(folder: string): Promise<void> {
  try {
    await ensureDir(folder, FOLDER_MODE);
  } catch (error) {
    if (!isMissing(error) || dirname(folder) === folder) throw error;
    // Node's recursive mkdir calls a read-only or full disk ENOENT. One level at a time gives the real reason.
    await ensureFolder(dirname(folder));
    await mkdir(folder, FOLDER_MODE).catch((cause: unknown) => {
      if (systemCode(cause) !== 'EEXIST') throw cause;
    });
  }
}

export const nodeFileSystem: FileSystem = {
  openSync: (path, mode) => fs.openSync(path, FLAGS[mode], FILE_MODE),
  closeSync: fs.closeSync,
  readSync: (fd, target, position) => readSync(fd, target, 0, target.length, position),
  writeSync: (fd, data, position) => writeSync(fd, data, 0, data.length, position),
  fstatSync: (fd) => fstatSync(fd),

  open: (path, mode) => openAsync(path, FLAGS[mode], FILE_MODE),
  close: promisify(fs.close),
  read: async (fd, target, position) => (await readAsync(fd, target, 0, target.length, position)).bytesRead,
  write: async (fd, data, position) => (await writeAsync(fd, data, 0, data.length, position)).bytesWritten,
  sync: promisify(fs.fdatasync),
  stat: (path) => stat(path),
  link,
  rename,
  unlink,
  writeAtomically: (path, data) => writeFileAtomic(path, data, { mode: FILE_MODE }),

  list: (folder) => readdir(folder),
  ensureFolder,
  removeEmptyFolder: (folder) => rmdir(folder),

  async syncFolder(folder) {
    // Windows cannot flush a folder, and NTFS journals its names anyway.
    if (process.platform === 'win32') return;
    const handle = await open(folder, 'r');
    try {
      await handle.sync();
    } catch (error) {
      if (systemCode(error) !== 'EINVAL' && systemCode(error) !== 'ENOTSUP') throw error;
    } finally {
      await handle.close();
    }
  },

  async tryLock(path) {
    try {
      // The lock only saves duplicate work, so losing it is no event.
      return await lock(path, { lockfilePath: path, realpath: false, stale: 5000, onCompromised: () => {} });
    } catch (error) {
      if (systemCode(error) === 'ELOCKED') return undefined;
      throw error;
    }
  },
};
