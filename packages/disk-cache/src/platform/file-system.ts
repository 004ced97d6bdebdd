import fs = require('node:fs');

import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { isMissing, systemCode } from './errors.js';
import { fsExtra, writeFileAtomic } from './libraries.js';
import { tryLock } from './lock.js';
import { Permissions, type Place } from './permissions.js';
import { randomId } from './random-id.js';

/** Only `create` makes a file, and it fails if the name is taken. */
export type OpenMode = 'read' | 'update' | 'append' | 'create';

/** An inode's number, to be compared with `===`. It is a bigint only where a number would round it. */
export type FileId = number | bigint;

/** Every call that the cache makes on its folder. Failures are Node's system errors; reads and writes may be short. */
export interface FileSystem {
  openSync(path: string, mode: OpenMode): number;
  closeSync(fd: number): void;
  readSync(fd: number, target: Uint8Array, position: number): number;
  /** A null position is for descriptors opened to append. */
  writeSync(fd: number, data: Uint8Array, position: number | null): number;
  fstatSync(fd: number): { size: number; nlink: number; ino: FileId; mtimeMs: number };
  /** `undefined` if nothing is at `path`. */
  statSync(path: string): { size: number; ino: FileId } | undefined;
  listSync(folder: string): string[];

  open(path: string, mode: OpenMode): Promise<number>;
  close(fd: number): Promise<void>;
  read(fd: number, target: Uint8Array, position: number): Promise<number>;
  write(fd: number, data: Uint8Array, position: number): Promise<number>;
  sync(fd: number): Promise<void>;
  stat(path: string): Promise<{ size: number; mtimeMs: number; ino: FileId }>;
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
  /** Makes a private folder among the system's temporary files. The caller removes it. */
  makeTemporaryFolder?(): Promise<string>;
}

const { O_RDONLY, O_WRONLY, O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW = 0 } = fs.constants;
const FLAGS: Record<OpenMode, number> = {
  read: O_RDONLY,
  update: O_WRONLY,
  append: O_WRONLY | O_APPEND,
  create: O_WRONLY | O_CREAT | O_EXCL,
};

// The calls with callbacks, since node:fs/promises takes a dozen modules to load.
const { readSync, writeSync, fstatSync, statSync } = fs;
const open = promisify(fs.open);
const close = promisify(fs.close);
const read = promisify(fs.read);
const write = promisify(fs.write);
const stat = promisify(fs.stat);
const fsync = promisify(fs.fsync);
const rename = promisify(fs.rename);
const unlink = promisify(fs.unlink);
const readdir = promisify(fs.readdir);
const rmdir = promisify(fs.rmdir);

/** The calls that make nothing in the cache, and so are the same for all. */
const common: Omit<FileSystem, 'openSync' | 'open' | 'writeAtomically' | 'ensureFolder' | 'tryLock'> = {
  closeSync: fs.closeSync,
  readSync: (fd, target, position) => readSync(fd, target, 0, target.length, position),
  writeSync: (fd, data, position) => writeSync(fd, data, 0, data.length, position),
  fstatSync(fd) {
    const stats = fstatSync(fd);
    return isRounded(stats) ? exact(fstatSync(fd, { bigint: true })) : stats;
  },
  statSync(path) {
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats && isRounded(stats) ? exact(statSync(path, { bigint: true })) : stats;
    } catch (error) {
      if (isMissing(error) || systemCode(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  },
  listSync: (folder) => fs.readdirSync(folder),

  close,
  read: async (fd, target, position) => (await read(fd, target, 0, target.length, position)).bytesRead,
  write: async (fd, data, position) => (await write(fd, data, 0, data.length, position)).bytesWritten,
  sync: promisify(fs.fdatasync),
  async stat(path) {
    const stats = await stat(path);
    return isRounded(stats) ? exact(await stat(path, { bigint: true })) : stats;
  },
  link: promisify(fs.link),
  rename,
  unlink,

  list: (folder) => readdir(folder),
  removeEmptyFolder: (folder) => rmdir(folder),
  makeTemporaryFolder: () => promisify(fs.mkdtemp)(join(tmpdir(), 'larder-')),

  async syncFolder(folder) {
    // Windows cannot flush a folder, and NTFS journals its names anyway.
    if (process.platform === 'win32') return;
    const fd = await open(folder, 'r');
    try {
      await fsync(fd);
    } catch (error) {
      if (systemCode(error) !== 'EINVAL' && systemCode(error) !== 'ENOTSUP') throw error;
    } finally {
      await close(fd);
    }
  },
};

/** The real file system. What it makes gets the owner and the permissions that suit the cache at `place`. */
export function nodeFileSystemFor(place: Place): FileSystem {
  const permissions = new Permissions(place);
  const createSpecial = (path: string, mode: OpenMode): number | undefined =>
    mode === 'create' && !permissions.isPlain(path) ? permissions.createFile(path) : undefined;
  return {
    ...common,
    openSync: (path, mode) => createSpecial(path, mode) ?? fs.openSync(path, flagsOf(mode), 0o600),
    open: async (path, mode) => createSpecial(path, mode) ?? open(path, flagsOf(mode), 0o600),
    writeAtomically: (path, data) => writeAtomically(path, data, permissions),
    ensureFolder: (folder) => ensureFolder(folder, permissions),
    tryLock: (path) => tryLock(path, permissions),
  };
}

/** For a cache with no settings of its own. */
export const nodeFileSystem: FileSystem = nodeFileSystemFor({});

/** Root does not write through a link, which the folder's owner could point at any file. */
function flagsOf(mode: OpenMode): number {
  return mode !== 'read' && process.geteuid?.() === 0 ? FLAGS[mode] | O_NOFOLLOW : FLAGS[mode];
}

function isRounded({ ino }: fs.Stats): boolean {
  return ino > Number.MAX_SAFE_INTEGER;
}

function exact({ size, nlink, ino, mtimeNs }: fs.BigIntStats): ReturnType<FileSystem['fstatSync']> {
  return { size: Number(size), nlink: Number(nlink), ino, mtimeMs: Number(mtimeNs / 1000n) / 1000 };
}

async function writeAtomically(path: string, data: Buffer, permissions: Permissions): Promise<void> {
  // The library sets owner and mode by path, and follows links as it does, so it is not for folders of several users.
  const library = permissions.isPlain(path) ? writeFileAtomic() : undefined;
  if (library) return library(path, data, { mode: 0o600 });
  const draft = `${path}.${randomId()}`;
  const fd = permissions.createFile(draft);
  try {
    await promisify(fs.writeFile)(fd, data)
      .then(() => fsync(fd))
      .finally(() => close(fd));
    await rename(draft, path);
  } catch (error) {
    await unlink(draft).catch(() => {});
    throw error;
  }
}

async function ensureFolder(folder: string, permissions: Permissions): Promise<void> {
  const missing: string[] = [];
  for (let path = folder; !statSync(path, { throwIfNoEntry: false })?.isDirectory(); path = dirname(path)) {
    missing.unshift(path);
    if (dirname(path) === path) break;
  }
  for (const path of missing) {
    // The first is made by itself: Node's recursive mkdir calls a read-only or full disk ENOENT, and can spin in /proc.
    const library = path !== missing[0] && permissions.isPlain(path) ? fsExtra() : undefined;
    if (library) return library.ensureDir(folder, 0o700);
    permissions.ensureOneFolder(path);
  }
}
