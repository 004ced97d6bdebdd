import type { Disk } from '../platform/disk.js';
import { LarderError, systemCode } from '../platform/errors.js';
import {
  FORMAT_VERSION,
  type Generation,
  type JournalFolderFile,
  parseFormatVersion,
  parseJournalFolderFile,
} from '../platform/layout.js';

/** Fixed, so that processes racing to start a cache make the same file. */
export const FIRST_GENERATION: Generation = { number: 0, id: 0 };

export interface Listing {
  /** Oldest first. */
  readonly files: JournalFolderFile[];
  /** Where a replay starts: the newest checkpoint that has its journal, else the oldest journal. */
  readonly base: JournalFolderFile | undefined;
}

export function compareGenerations(a: Generation, b: Generation): number {
  return a.number - b.number || a.id - b.id;
}

export async function listGenerations(disk: Disk): Promise<Listing> {
  const names = await disk.list(disk.layout.journals);
  const files = names.flatMap((name) => parseJournalFolderFile(name) ?? []).sort(compareGenerations);
  const journals = files.filter(({ kind }) => kind === 'journal');
  // A checkpoint without its journal lacks the removals that followed, or came late to a folder that was wiped.
  const checkpoint = files.findLast(
    (file) => file.kind === 'checkpoint' && journals.some((journal) => compareGenerations(journal, file) === 0),
  );
  return { files, base: checkpoint ?? journals[0] };
}

/** Makes a generation's empty journal, unless another process just did. */
export async function createJournal(disk: Disk, generation: Generation): Promise<void> {
  try {
    await disk.withFile(disk.layout.journal(generation), 'create', () => {});
  } catch (error) {
    if (systemCode(error) !== 'EEXIST') throw error;
  }
}

export async function refuseNewerFormat(disk: Disk): Promise<void> {
  const { directory } = disk.layout;
  for (const name of await disk.list(directory)) {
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
