// Turns a format 1 folder into format 2. Every step can be repeated, by any number of processes, and none copies a
// value. The first checkpoint then writes the tables, as an ordinary compaction.
import { join } from 'node:path';
import { type Disk, forEachFile, settleAll, shortWrite } from '../platform/disk.js';
import { ignoreMissing, systemCode } from '../platform/errors.js';
import { parseFormat1JournalFile, parseValueFile } from '../platform/layout.js';
import { RecordEncoder } from '../records/record-encoder.js';
import { recordedTime } from '../records/records.js';
import { listFormat1 } from './format-1.js';
import { createJournal, listJournals, MIGRATED } from './generations.js';

const MAX_ROUNDS = 10;

export function needsMigration(disk: Disk): boolean {
  return !listJournals(disk).some(({ kind }) => kind === 'journal') && listFormat1(disk).length > 0;
}

export async function migrate(disk: Disk): Promise<void> {
  const { root, directory, format1, format1Journals, values } = disk.layout;
  // From here on the earlier release refuses to open the directory.
  await disk.retrying(() => disk.fs.ensureFolder(root));
  await disk.syncFolder(directory);
  // Its instances that are open can now make no journal, so the seals end them: they miss, and store nothing.
  await moveFolder(disk, format1.journals, format1Journals, parseFormat1JournalFile);
  await forEachFile(listFormat1(disk, true), ({ kind, path }) =>
    kind === 'journal' ? seal(disk, path) : disk.syncFile(path),
  );
  // Only now, or they would take every value for damaged and record that.
  await moveFolder(disk, format1.values, values, parseValueFile);
  await disk.syncFolder(format1Journals);
  await disk.makeFolders();
  // Another process may have finished long ago, and its cache have been deleted since.
  if (needsMigration(disk)) await createJournal(disk, MIGRATED);
}

/** A second seal does nothing, so there is no need to read the file first. */
async function seal(disk: Disk, path: string): Promise<void> {
  const encoder = new RecordEncoder(0, 128);
  encoder.add({ type: 'seal', nextId: MIGRATED.id, at: recordedTime(disk.clock.now()) });
  const bytes = encoder.take();
  const append = async (fd: number): Promise<void> => {
    if (disk.fs.writeSync(fd, bytes, null) !== bytes.length) throw shortWrite();
    await disk.fs.sync(fd);
  };
  await disk.withFile(path, 'append', append).catch(ignoreMissing);
}

async function moveFolder(disk: Disk, from: string, to: string, parse: (name: string) => unknown): Promise<void> {
  try {
    await disk.retrying(() => disk.fs.rename(from, to)).catch(ignoreMissing);
  } catch (error) {
    // A container cannot rename a folder of its image, and a move by files may have begun.
    if (!['EXDEV', 'ENOTEMPTY', 'EEXIST'].includes(systemCode(error) ?? '')) throw error;
    await moveFiles(disk, from, to, parse);
  }
  await settleAll([disk.syncFolder(disk.layout.root), disk.syncFolder(disk.layout.format1.root)]);
}

async function moveFiles(disk: Disk, from: string, to: string, parse: (name: string) => unknown): Promise<void> {
  await disk.retrying(() => disk.fs.ensureFolder(to));
  // Or a power cut could keep a move and lose the folder that the file went to.
  await disk.syncFolder(disk.layout.root);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const names = (await disk.list(from)).filter((name) => parse(name) !== undefined);
    if (names.length === 0) break;
    await forEachFile(names, (name) =>
      disk.retrying(() => disk.fs.rename(join(from, name), join(to, name))).catch(ignoreMissing),
    );
  }
  await settleAll([disk.syncFolder(to), disk.syncFolder(from)]);
  await disk.removeFolderIfEmpty(from);
}
