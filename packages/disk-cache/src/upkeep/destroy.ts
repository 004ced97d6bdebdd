import { join } from 'node:path';
import { type Disk, forEachFile } from '../platform/disk.js';
import {
  type Folders,
  parseFormat1JournalFile,
  parseJournalFile,
  parseLease,
  parseTableFile,
  parseValueFile,
} from '../platform/layout.js';
import { findDeadLeases } from './leftovers.js';

/** Deletes the cache's own files, and those of its folders that are then empty. */
export async function deleteOwnFiles(disk: Disk): Promise<void> {
  const { layout } = disk;
  // Values first: cut short, this leaves entries that miss, where half a journal would bring old ones back.
  await deleteFolder(disk, layout.values, parseValueFile);
  if (disk.statSync(layout.format1.root)) await deleteFormat1(disk, true);
  await deleteFolder(disk, layout.format1Journals, parseFormat1JournalFile);
  await deleteFolder(disk, layout.journals, parseJournalFile);
  await deleteFolder(disk, layout.tables, parseTableFile);
  await deleteFolder(disk, layout.leases, parseLease);
  await deleteRoot(disk, layout);
}

/** The leases of processes that still run stay, unless `withLeases`, and their folder with them. */
export async function deleteFormat1(disk: Disk, withLeases: boolean): Promise<void> {
  const { format1 } = disk.layout;
  await deleteFolder(disk, format1.values, parseValueFile);
  await deleteFolder(disk, format1.journals, parseFormat1JournalFile);
  await forEachFile(findDeadLeases(disk, format1.leases), (path) => disk.remove(path));
  await deleteFolder(disk, format1.leases, withLeases ? parseLease : () => undefined);
  await deleteRoot(disk, format1);
}

/** Deletes the files whose names `parse` knows, and the folder if that empties it. */
export async function deleteFolder(disk: Disk, folder: string, parse: (name: string) => unknown): Promise<void> {
  const names = (await disk.list(folder)).filter((name) => parse(name) !== undefined);
  await forEachFile(names, (name) => disk.remove(join(folder, name)));
  if (names.length > 0) await disk.syncFolder(folder);
  await disk.removeFolderIfEmpty(folder);
}

async function deleteRoot(disk: Disk, { root, backupTag, lock }: Folders): Promise<void> {
  await disk.remove(backupTag);
  await disk.removeFolderIfEmpty(lock);
  await disk.removeFolderIfEmpty(root);
}
