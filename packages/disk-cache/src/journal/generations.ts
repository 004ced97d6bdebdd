// Which journal files there are, where reading starts, and how the first one is made.
import { type Checkpoint, parseCheckpoint } from '../index/checkpoint.js';
import type { Disk } from '../platform/disk.js';
import { LarderError, systemCode } from '../platform/errors.js';
import {
  compareGenerations,
  FORMAT_VERSION,
  type Generation,
  type NumberedFile,
  parseFormatVersion,
  parseJournalFile,
} from '../platform/layout.js';
import type { Steps } from '../platform/pacer.js';
import { JournalFile } from './journal-file.js';

// These ids are fixed, so that processes racing to start a cache make the same file.
const EMPTY_ID = 0;
/** The journal that starts from a format 1 cache. */
export const MIGRATED: Generation = { number: 0, id: 1 };

/** The journal at which reading starts, and what gives the state at its start. */
export interface Base {
  readonly generation: Generation;
  /** `lost`: it should have a checkpoint and has none, so it starts from an empty cache too. */
  readonly start: 'checkpoint' | 'empty' | 'format 1' | 'lost';
  readonly checkpoint?: Checkpoint;
  /** What the checkpoint's record and its copy take in the file. */
  readonly checkpointBytes: number;
}

/** Oldest first, with the unfinished ones. */
export function listJournals(disk: Disk): NumberedFile[] {
  const names = disk.listSync(disk.layout.journals);
  return names.flatMap((name) => parseJournalFile(name) ?? []).sort(compareGenerations);
}

/** The newest journal whose starting state is known. Those in `gone` may still be listed, as on Windows. */
export function* findBase(disk: Disk, gone: readonly string[] = []): Steps<Base | undefined> {
  const journals = listJournals(disk).filter(({ kind, name }) => kind === 'journal' && !gone.includes(name));
  for (const generation of journals.toReversed()) {
    if (generation.id === EMPTY_ID) return { generation, start: 'empty', checkpointBytes: 0 };
    if (compareGenerations(generation, MIGRATED) === 0) return { generation, start: 'format 1', checkpointBytes: 0 };
    const file = JournalFile.open(disk, generation);
    // A later journal has got its checkpoint meanwhile. An earlier one is there only if it could not be deleted.
    if (!file) return yield* findBase(disk, [...gone, generation.name]);
    const base = yield* findCheckpoint(file);
    if (base) return base;
  }
  return journals[0] && { generation: journals[0], start: 'lost', checkpointBytes: 0 };
}

export function isSameBase(a: Base | undefined, b: Base): boolean {
  return a?.start === b.start && compareGenerations(a.generation, b.generation) === 0;
}

/** Starts an empty cache, above any journals that are left of a broken one, unless another process just did. */
export async function startEmpty(disk: Disk, brokenAt: Generation | undefined): Promise<void> {
  await disk.makeFolders();
  await createJournal(disk, { number: brokenAt ? brokenAt.number + 1 : 0, id: EMPTY_ID });
}

export async function createJournal(disk: Disk, generation: Generation): Promise<void> {
  try {
    await disk.withFile(disk.layout.journal(generation), 'create', () => {});
  } catch (error) {
    // Windows refuses the name of a journal that a compaction has deleted, while somebody still has it open.
    const isOutdated =
      systemCode(error) === 'EPERM' && listJournals(disk).some(({ number }) => number > generation.number);
    if (systemCode(error) !== 'EEXIST' && !isOutdated) throw error;
  }
}

export function refuseNewerFormat(disk: Disk): void {
  const { directory } = disk.layout;
  for (const name of disk.listSync(directory)) {
    const version = parseFormatVersion(name) ?? 0;
    if (version > FORMAT_VERSION) {
      throw new LarderError(
        'ERR_NEWER_FORMAT',
        `The cache in ${directory} has the newer format ${version}, and this release knows only ${FORMAT_VERSION}. ` +
          'Upgrade @larder/disk-cache or use another directory.',
      );
    }
  }
}

export function unsteadyJournal(): LarderError {
  return new LarderError('ERR_DISK', 'The journal could not be read to its end: its files keep changing.');
}

/** It lies near the file's start, behind what others appended while its tables were being written. */
function* findCheckpoint(file: JournalFile): Steps<Base | undefined> {
  const { generation } = file;
  let base: Base | undefined;
  try {
    yield* file.readCheckpoints((state) => {
      const checkpoint = parseCheckpoint(state, generation);
      const checkpointBytes = 2 * Buffer.byteLength(state);
      base = checkpoint && { generation, start: 'checkpoint', checkpoint, checkpointBytes };
      return !base;
    });
    return base;
  } finally {
    file.close();
  }
}
