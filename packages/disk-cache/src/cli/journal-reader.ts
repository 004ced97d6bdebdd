import { basename } from 'node:path';
import { CacheIndex } from '../index/cache-index.js';
import { type Format1File, format1Journal, format1Start, listFormat1 } from '../journal/format-1.js';
import { type Base, findBase, isSameBase, listJournals } from '../journal/generations.js';
import { JournalFile } from '../journal/journal-file.js';
import { openTables } from '../journal/load.js';
import type { Disk } from '../platform/disk.js';
import { compareGenerations, type Generation } from '../platform/layout.js';
import { runAtOnce } from '../platform/pacer.js';
import { type JournalRecord, MAX_BATCH } from '../records/records.js';
import { TableFiles } from '../table/table-files.js';
import { EXIT, Failure } from './exit.js';
import { counted } from './format.js';
import type { Output } from './output.js';

const MAX_ATTEMPTS = 50;
/** Stands in as the owner of a retired file. */
const NO_OWNER = '-';

/** What one read of a journal file found. */
export interface JournalSlice {
  readonly file: string;
  readonly records: { readonly record: JournalRecord; readonly writer: number }[];
  /** Torn or damaged bytes that it stepped over. */
  readonly skippedBytes: number;
}

/** All are opened before any is read: a compaction may delete them while a pager holds up the output. */
class Sources {
  base: Base | undefined;
  checkpoint: CacheIndex | undefined;
  /** Format 1's chain and format 2's, each oldest first. Each is read to the size it had when it was opened. */
  readonly chains: JournalFile[][] = [];
  readonly #tableFiles: TableFiles;

  constructor(disk: Disk, output: Output) {
    this.#tableFiles = new TableFiles(disk, ({ message }) => output.warn(message));
  }

  /** Gives false if the files have changed meanwhile. */
  open(disk: Disk): boolean {
    const base = runAtOnce(findBase(disk));
    const format1 = !base || base.start === 'format 1' ? format1Chain(listFormat1(disk, base !== undefined)) : [];
    const journals = listJournals(disk).filter(
      (file) => file.kind === 'journal' && base && compareGenerations(file, base.generation) >= 0,
    );
    for (const wanted of [format1, journals.map((file) => ({ ...file, path: disk.layout.journal(file) }))]) {
      const chain = wanted.flatMap((file) => JournalFile.open(disk, file, file.path) ?? []);
      this.chains.push(chain);
      if (chain.length < wanted.length) return false;
    }
    this.base = base;
    if (!base?.checkpoint) return true;
    const { tables, missing } = openTables({ disk, tableFiles: this.#tableFiles }, base.checkpoint);
    if (!isSameBase(runAtOnce(findBase(disk)), base)) return false;
    for (const { file } of missing) file.markLost();
    this.checkpoint = new CacheIndex(base.checkpoint, tables, this.#tableFiles, () => {});
    return true;
  }

  close(): void {
    for (const file of this.chains.flat()) file.close();
    this.#tableFiles.close();
  }
}

/** The records that make up the cache, oldest first: those that give the newest checkpoint, then each journal's. */
export function* readJournal(disk: Disk, output: Output): Generator<JournalSlice> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const sources = new Sources(disk, output);
    try {
      if (!sources.open(disk)) continue;
      const { base, checkpoint, chains } = sources;
      if (base && checkpoint)
        yield* checkpointSlices(checkpoint, basename(disk.layout.journal(base.generation), 'journal'));
      for (const chain of chains) yield* chainSlices(chain);
      return;
    } finally {
      sources.close();
    }
  }
  throw new Failure(EXIT.diskFault, 'The journal could not be read: its files keep changing.');
}

export function warnOfDamage({ file, skippedBytes }: JournalSlice, output: Output): void {
  if (skippedBytes > 0) output.warn(`Skipped ${counted(skippedBytes, 'torn or damaged byte')} in ${file}.`);
}

function format1Chain(files: Format1File[]): Format1File[] {
  const { checkpoint, journal } = format1Start(files);
  const journals = files.filter(
    (file) => journal && file === format1Journal(files, file) && compareGenerations(file, journal) >= 0,
  );
  return checkpoint ? [checkpoint, ...journals] : journals;
}

/** Follows the seals, and leaves out journals that no seal names. */
function* chainSlices(chain: JournalFile[]): Generator<JournalSlice> {
  let wanted: Generation | undefined = chain[0]?.generation;
  for (const file of chain) {
    if (!wanted || compareGenerations(file.generation, wanted) !== 0) continue;
    while (file.unread > 0) {
      const records: JournalSlice['records'] = [];
      const skippedBefore = file.skippedBytes;
      file.read((record, writer) => records.push({ record, writer }) > 0);
      yield { file: basename(file.path), records, skippedBytes: file.skippedBytes - skippedBefore };
    }
    wanted = file.successor ?? wanted;
  }
}

function* checkpointSlices(index: CacheIndex, stem: string): Generator<JournalSlice> {
  let records: JournalSlice['records'] = [];
  for (const record of recordsOf(index)) {
    if (records.push({ record, writer: 0 }) < MAX_BATCH) continue;
    yield { file: `${stem}checkpoint`, records, skippedBytes: 0 };
    records = [];
  }
  yield { file: `${stem}checkpoint`, records, skippedBytes: 0 };
}

/** The shortest journal that would give these entries. */
function* recordsOf(index: CacheIndex): Generator<JournalRecord> {
  const { appVersion, files } = index;
  if (appVersion !== undefined) yield { type: 'version', appVersion };
  for (const { id, kind, owner, end, syncedEnd } of files.tracked()) {
    yield { type: 'claim', file: id, kind, owner: owner || NO_OWNER, end, syncedEnd };
  }
  const snapshot = index.snapshot();
  try {
    for (const entry of snapshot.entries()) {
      const { file, length: end } = entry;
      if (!files.get(file)) yield { type: 'claim', file, kind: 'blob', owner: NO_OWNER, end, syncedEnd: end };
      yield { ...entry, type: 'put', expected: undefined, oldRow: undefined };
    }
  } finally {
    snapshot.release();
  }
  for (const { id, owner, end } of files.segments.values()) if (owner === '') yield { type: 'retire', file: id, end };
}
