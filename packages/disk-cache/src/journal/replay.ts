import type { Disk } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';
import type { JournalFolderFile } from '../platform/layout.js';
import { CacheIndex } from './cache-index.js';
import { compareGenerations, createJournal, listGenerations } from './generations.js';
import { JournalFile, scanFile } from './journal-file.js';
import type { RecordVisitor } from './record-scanner.js';

/** An index, and the place in the chain of journal files up to which it has been folded. */
export class Replay {
  readonly index = new CacheIndex();
  /** Takes every record. Replaced once the replay has caught up. */
  visit: RecordVisitor = (record) => {
    this.index.apply(record);
    return true;
  };
  /** Sealed files that this process has not synced yet. */
  readonly unsyncedPaths = new Set<string>();
  /** Whether the folders above the journal have been synced. */
  isPathDurable = false;
  file!: JournalFile;
  readonly #disk: Disk;
  readonly #isReadOnly: boolean;
  #earlierBytes = 0;
  #earlierSkippedBytes = 0;

  /** Folds everything from `base` on. Gives `undefined` if a compaction moved the base meanwhile. */
  static async load(disk: Disk, base: JournalFolderFile, isReadOnly: boolean): Promise<Replay | undefined> {
    const replay = new Replay(disk, isReadOnly);
    const file = await JournalFile.open(disk, base, replay.#forward).catch(ignoreMissing);
    if (!file) return undefined;
    replay.file = file;
    let isLoaded = false;
    try {
      // What was opened may be a dead generation that a slow process has made again.
      if ((await listGenerations(disk)).base?.name !== base.name) return undefined;
      if (base.kind === 'checkpoint') {
        const checkpoint = await scanFile(disk, disk.layout.checkpoint(base), replay.visit).catch(ignoreMissing);
        if (!checkpoint) return undefined;
        replay.#earlierBytes = checkpoint.position;
        replay.#earlierSkippedBytes = checkpoint.skippedBytes;
      }
      isLoaded = await replay.advance();
      return isLoaded ? replay : undefined;
    } finally {
      if (!isLoaded) await replay.file.close();
    }
  }

  private constructor(disk: Disk, isReadOnly: boolean) {
    this.#disk = disk;
    this.#isReadOnly = isReadOnly;
  }

  /** How much a process that opened the cache now would have to read. */
  get storedBytes(): number {
    return this.#earlierBytes + this.file.size;
  }

  /** How many of those bytes belong to no intact record. */
  get skippedBytes(): number {
    return this.#earlierSkippedBytes + this.file.skippedBytes;
  }

  /** Whoever sealed a file is writing a checkpoint, so what lies before it will soon be gone. */
  expectCheckpoint(): void {
    this.#earlierBytes = this.index.checkpointSize - this.file.size;
    this.#earlierSkippedBytes = -this.file.skippedBytes;
  }

  /** Reads to the end of the chain. Gives false if the chain is lost and the index must be loaded afresh. */
  async advance(): Promise<boolean> {
    for (;;) {
      const state = this.file.poll();
      if (state === 'current') return true;
      if (state === 'lost') return false;
      if (state === 'behind') await this.file.readAhead();
      else if (!(await this.#followSeal())) return false;
    }
  }

  readonly #forward: RecordVisitor = (record, writer) => this.visit(record, writer);

  async #followSeal(): Promise<boolean> {
    const sealed = this.file;
    const { successor } = sealed;
    if (!successor) return true;
    const disk = this.#disk;
    const open = (): Promise<JournalFile | undefined> =>
      JournalFile.open(disk, successor, this.#forward).catch(ignoreMissing);

    let next = await open();
    // Compaction deletes the oldest first, so a gap behind a file that is still there was made from outside.
    if (!next && !sealed.isDeleted && !this.#isReadOnly) {
      await createJournal(disk, successor);
      this.isPathDurable = false;
      next = await open();
    }
    if (!next) return false;

    try {
      // After a long pause, the gap may have been filled with a generation that is dead by now.
      const { base, files } = await listGenerations(disk);
      if (!base || compareGenerations(base, successor) > 0) return false;
      this.file = next;
      this.#earlierBytes += sealed.size;
      this.#earlierSkippedBytes += sealed.skippedBytes;
      this.unsyncedPaths.add(sealed.path);
      this.#forgetDeletedPaths(files);
      return true;
    } finally {
      await (this.file === next ? sealed : next).close();
    }
  }

  #forgetDeletedPaths(files: JournalFolderFile[]): void {
    const paths = new Set(files.map((file) => this.#disk.layout.journal(file)));
    for (const path of this.unsyncedPaths) {
      if (!paths.has(path)) this.unsyncedPaths.delete(path);
    }
  }
}
