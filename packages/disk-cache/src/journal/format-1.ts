// Reads a format 1 cache, before its migration or until the first checkpoint after it. Its records are a part of
// format 2's, and its checkpoint is a file of such records.
import { join } from 'node:path';
import type { Disk } from '../platform/disk.js';
import { compareGenerations, type NumberedFile, parseFormat1JournalFile } from '../platform/layout.js';
import type { Steps } from '../platform/pacer.js';
import type { RecordVisitor } from '../records/record-scanner.js';
import { JournalFile } from './journal-file.js';

export type Format1File = NumberedFile & { readonly path: string };

/** Oldest first, wherever a migration has got them to. It moves them in the order in which the folders are listed. */
export function listFormat1(disk: Disk, isMigrated = false): Format1File[] {
  const { format1, format1Journals } = disk.layout;
  const files = (isMigrated ? [format1Journals] : [format1.journals, format1Journals]).flatMap((folder) =>
    disk.listSync(folder).flatMap((name) => {
      const file = parseFormat1JournalFile(name);
      return file && file.kind !== 'unfinished' ? { ...file, path: join(folder, name) } : [];
    }),
  );
  return files.some(({ kind }) => kind === 'journal') ? files.sort(compareGenerations) : [];
}

/** Where a replay starts: at the newest checkpoint that has its journal, else at the oldest journal. */
export function format1Start(files: readonly Format1File[]): { checkpoint?: Format1File; journal?: Format1File } {
  const checkpoint = files.findLast((file) => file.kind === 'checkpoint' && format1Journal(files, file));
  const journal = checkpoint ? format1Journal(files, checkpoint) : files.find(({ kind }) => kind === 'journal');
  return { checkpoint, journal };
}

export function format1Journal(
  files: readonly Format1File[],
  { number, id }: Pick<NumberedFile, 'number' | 'id'>,
): Format1File | undefined {
  return files.find((file) => file.kind === 'journal' && file.number === number && file.id === id);
}

/** Visits every record. Gives the last journal, still open, or `undefined` if a file has gone meanwhile. */
export function* readFormat1(
  disk: Disk,
  files: readonly Format1File[],
  visit: RecordVisitor,
): Steps<{ file: JournalFile; skippedBytes: number } | undefined> {
  const { checkpoint, journal } = format1Start(files);
  let skippedBytes = 0;
  for (let next = checkpoint ?? journal; next; ) {
    const file = JournalFile.open(disk, next, next.path);
    if (!file) break;
    let isLast = false;
    try {
      yield* file.readAll(visit);
      next = next === checkpoint ? journal : file.successor && format1Journal(files, file.successor);
      isLast = !next;
      if (isLast) return { file, skippedBytes };
      skippedBytes += file.skippedBytes;
    } finally {
      if (!isLast) file.close();
    }
  }
  return undefined;
}
