import { join } from 'node:path';
import { listJournals } from '../journal/generations.js';
import type { Journal } from '../journal/journal.js';
import { type Disk, forEachFile, settleAll } from '../platform/disk.js';
import { compareGenerations, type NumberedFile, parseFormat1JournalFile, parseTableFile } from '../platform/layout.js';
import { type Chore, type Goal, isOccasional } from './chore.js';
import { deleteFolder, deleteFormat1 } from './destroy.js';
import { mayDelete } from './garbage.js';

/** Deletes the journals and tables that a checkpoint has replaced, and what is left of format 1. */
export class OldFiles implements Chore {
  readonly doing = 'delete an old index file';
  hasNewWork = true;
  readonly #disk: Disk;
  readonly #journal: Journal;
  #isUnfinished = false;

  constructor(disk: Disk, journal: Journal) {
    this.#disk = disk;
    this.#journal = journal;
  }

  request(): void {
    this.hasNewWork = true;
  }

  isDue(goal: Goal): boolean {
    return this.hasNewWork || this.#isUnfinished || isOccasional(goal);
  }

  async run(): Promise<boolean> {
    const [disk, journal] = [this.#disk, this.#journal];
    const { layout } = disk;
    this.hasNewWork = false;
    this.#isUnfinished = true;
    // Listed first: what the later index has no use for, it never will have.
    const [journals, tables] = await disk.retrying(() => [listJournals(disk), listTables(disk)] as const);
    const hasFormat1 = [layout.format1.root, layout.format1Journals].some((folder) => disk.statSync(folder));
    await journal.catchUp();
    const { replay } = journal;
    if (!replay?.base || !replay.isReady) return false;
    const { generation: base, start } = replay.base;
    const current = replay.file.generation;

    const isOldJournal = (file: NumberedFile): boolean =>
      file.kind === 'journal'
        ? file.number <= base.number && compareGenerations(file, base) !== 0
        : file.number <= current.number;
    // A checkpoint counts only in the journal that it was written for, so only the current one's may be on its way.
    const isAwaited = (file: NumberedFile): boolean =>
      file.number === current.number && !(start === 'checkpoint' && base.number === current.number);
    const isInUse = (file: NumberedFile): boolean =>
      file.kind === 'dead'
        ? compareGenerations(file, base) === 0
        : replay.tables.some((table) => table.file.shape.id === file.id);
    const paths = [
      ...journals.filter(isOldJournal).map(({ name }) => join(layout.journals, name)),
      ...tables.filter((file) => !isAwaited(file) && !isInUse(file)).map(({ name }) => join(layout.tables, name)),
    ];
    if ((paths.length > 0 || hasFormat1) && (await mayDelete(journal))) {
      await settleAll([
        forEachFile(paths, (path) => disk.remove(path)),
        hasFormat1 ? deleteFormat1(disk, false) : Promise.resolve(),
        hasFormat1 && start !== 'format 1'
          ? deleteFolder(disk, layout.format1Journals, parseFormat1JournalFile)
          : Promise.resolve(),
      ]);
    }
    this.#isUnfinished = false;
    return true;
  }
}

function listTables(disk: Disk): NumberedFile[] {
  return disk.listSync(disk.layout.tables).flatMap((name) => parseTableFile(name) ?? []);
}
