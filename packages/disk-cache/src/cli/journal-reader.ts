import { basename } from 'node:path';
import { compareGenerations, listGenerations } from '../journal/generations.js';
import { READ_SIZE, RecordScanner } from '../journal/record-scanner.js';
import type { JournalRecord } from '../journal/records.js';
import type { Disk } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';
import type { Generation } from '../platform/layout.js';
import { EXIT, Failure } from './exit.js';
import { counted } from './format.js';
import type { Output } from './output.js';

const MAX_ATTEMPTS = 50;

/** What one read of a journal file found. */
export interface JournalSlice {
  readonly file: string;
  readonly records: { readonly record: JournalRecord; readonly writer: number }[];
  /** Torn or damaged bytes that it stepped over. */
  readonly skippedBytes: number;
}

interface OpenFile {
  readonly generation: Generation;
  readonly path: string;
  readonly fd: number;
  /** As it was when opened, so that a busy writer cannot keep the reader going. */
  readonly size: number;
}

/** The records that make up the cache, oldest first: the newest checkpoint, then each journal up to its seal. */
export async function* readJournal(disk: Disk): AsyncGenerator<JournalSlice> {
  const files = await openGenerations(disk);
  try {
    let wanted = files[0]?.generation;
    for (const file of files) {
      if (wanted && compareGenerations(file.generation, wanted) === 0) wanted = (yield* slicesOf(disk, file)) ?? wanted;
    }
  } finally {
    await closeAll(disk, files);
  }
}

export function warnOfDamage({ file, skippedBytes }: JournalSlice, output: Output): void {
  if (skippedBytes > 0) output.warn(`Skipped ${counted(skippedBytes, 'torn or damaged byte')} in ${file}.`);
}

/** Gives the generation that the file's seal names, if it has one. */
async function* slicesOf(disk: Disk, file: OpenFile): AsyncGenerator<JournalSlice, Generation | undefined> {
  const scanner = new RecordScanner();
  let successor: Generation | undefined;
  while (!successor && scanner.position < file.size) {
    const count = await disk.fs.read(file.fd, scanner.space(READ_SIZE), scanner.position);
    if (count === 0) break;
    const records: JournalSlice['records'] = [];
    const skippedBefore = scanner.skippedBytes;
    scanner.scan(count, (record, writer) => {
      records.push({ record, writer });
      if (record.type === 'seal') successor = { number: file.generation.number + 1, id: record.nextId };
      return successor === undefined;
    });
    yield { file: basename(file.path), records, skippedBytes: scanner.skippedBytes - skippedBefore };
  }
  return successor;
}

/** All are opened before any is read: a compaction may delete them while a pager holds up the output. */
async function openGenerations(disk: Disk): Promise<OpenFile[]> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const { base, files } = await listGenerations(disk);
    if (!base) return [];
    const journals = files.filter((file) => file.kind === 'journal' && compareGenerations(file, base) >= 0);
    const wanted = base.kind === 'checkpoint' ? [base, ...journals] : journals;
    const opened: OpenFile[] = [];
    for (const generation of wanted) {
      const path = generation.kind === 'journal' ? disk.layout.journal(generation) : disk.layout.checkpoint(generation);
      const fd = await disk.open(path, 'read').catch(ignoreMissing);
      if (fd !== undefined) opened.push({ generation, path, fd, size: disk.fs.fstatSync(fd).size });
    }
    if (opened.length === wanted.length) return opened;
    await closeAll(disk, opened);
  }
  throw new Failure(EXIT.diskFault, 'The journal could not be read: its files keep changing.');
}

async function closeAll(disk: Disk, files: OpenFile[]): Promise<void> {
  for (const { fd } of files) await disk.close(fd);
}
