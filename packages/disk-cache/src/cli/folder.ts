// Tells a cache from any other folder, before anything is opened in it.
import { readdir, stat } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { listFormat1 } from '../journal/format-1.js';
import { listJournals, refuseNewerFormat } from '../journal/generations.js';
import { Disk } from '../platform/disk.js';
import { ignoreMissing, messageOf, systemCode } from '../platform/errors.js';
import { parseFormatVersion } from '../platform/layout.js';
import { nodePlatform } from '../platform/platform.js';
import { EXIT, Failure } from './exit.js';

const MAX_SUBFOLDERS_SEARCHED = 200;
const MAX_SUGGESTIONS = 3;
/** Setgid, and writable by the group. */
const SHARED = 0o2020;

export function diskOf(directory: string): Disk {
  return new Disk(nodePlatform, directory);
}

/** `empty` includes a folder that does not exist. Throws for a file, a newer format, or a folder that is unreadable. */
export async function contentsOf(directory: string): Promise<'cache' | 'empty' | 'other'> {
  const disk = diskOf(directory);
  try {
    const names = await readdir(directory).catch(ignoreMissing);
    if (!names?.length) return 'empty';
    refuseNewerFormat(disk);
    if (listFormat1(disk).length > 0 || listJournals(disk).some(({ kind }) => kind === 'journal')) return 'cache';
    // Another process may be starting a cache here at this moment.
    return names.every((name) => parseFormatVersion(name) !== undefined) ? 'empty' : 'other';
  } catch (error) {
    const code = systemCode(error);
    if (code === 'ENOTDIR') throw new Failure(EXIT.notACache, `${directory} is not a cache: it is not a folder.`);
    if (code !== 'EACCES' && code !== 'EPERM') throw error;
    throw new Failure(EXIT.diskFault, `${messageOf(error)}. A cache is private: run larder as the user who owns it.`);
  }
}

export async function requireCache(directory: string): Promise<void> {
  if ((await contentsOf(directory)) !== 'cache') throw await notACache(directory);
}

export async function notACache(directory: string, advice = ''): Promise<Failure> {
  return new Failure(EXIT.notACache, `${directory} is not a cache: ${await reasonOf(directory)} ${advice}`.trimEnd());
}

/** Only its owner changes a cache, unless it is shared with a group: `sudo` should not be a way to empty the wrong one. */
export async function requireOwnership(directory: string): Promise<void> {
  const user = process.geteuid?.();
  const { root, format1 } = diskOf(directory).layout;
  const folder = (await stat(root).catch(ignoreMissing)) ?? (await stat(format1.root).catch(ignoreMissing));
  if (user === undefined || !folder || folder.uid === user || (folder.mode & SHARED) === SHARED) return;
  const owner = folder.uid;
  throw new Failure(
    EXIT.diskFault,
    `The cache in ${directory} belongs to user ${owner}. Change it as that user: sudo -u '#${owner}' larder ...`,
  );
}

async function reasonOf(directory: string): Promise<string> {
  const items = await readdir(directory, { withFileTypes: true }).catch(ignoreMissing);
  if (!items) return 'it does not exist.';

  const parts = directory.split(sep);
  const ownFolder = parts.findLastIndex((part) => parseFormatVersion(part) !== undefined);
  if (ownFolder !== -1) return `it is a part of one. Try ${dirname(parts.slice(0, ownFolder + 1).join(sep))}`;

  if (items.length === 0) return 'it is empty.';

  const subfolders = items.filter((item) => item.isDirectory()).slice(0, MAX_SUBFOLDERS_SEARCHED);
  const caches: string[] = [];
  let fifoFolder = items.some(({ name }) => isFifoBookkeeping(name)) ? directory : undefined;
  for (const path of subfolders.map(({ name }) => join(directory, name))) {
    const names = await readdir(path).catch((): string[] => []);
    if (names.some((name) => parseFormatVersion(name) !== undefined)) caches.push(path);
    if (names.some(isFifoBookkeeping)) fifoFolder ??= path;
  }
  if (caches.length > 0) return `it has no Larder journal. Try ${caches.slice(0, MAX_SUGGESTIONS).join(' or ')}`;
  if (fifoFolder)
    return `larder reads disk caches, and this is a FifoCache, whose files lie as they are in ${fifoFolder}`;
  return 'it has no Larder journal. Give the folder that the application passes as "directory".';
}

function isFifoBookkeeping(name: string): boolean {
  return /^\.larder-fifo-\d+$/.test(name);
}
