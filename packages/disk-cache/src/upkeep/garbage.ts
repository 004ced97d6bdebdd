import type { ValueFile } from '../index/value-files.js';
import type { Journal } from '../journal/journal.js';
import { type Disk, forEachFile } from '../platform/disk.js';
import { type JournalRecord, MAX_BATCH } from '../records/records.js';
import type { Leases } from '../values/leases.js';
import { type Chore, type Goal, isOccasional } from './chore.js';

/** Deletes the value files that the index has let go. In the background each instance sees to those that it freed. */
export class Garbage implements Chore {
  readonly doing = 'delete a file';
  readonly #disk: Disk;
  readonly #journal: Journal;
  readonly #leases: Leases;
  /** What this instance has freed since the last run. */
  #newFiles = 0;
  #newBytes = 0;
  #isUnfinished = false;

  constructor(disk: Disk, journal: Journal, leases: Leases) {
    this.#disk = disk;
    this.#journal = journal;
    this.#leases = leases;
  }

  get hasNewWork(): boolean {
    return this.#newFiles > 0;
  }

  get isOverdue(): boolean {
    return this.#newBytes > 0.5 * this.#journal.index.size + 8 * this.#disk.platform.tuning.segmentSlack;
  }

  /** Whether this instance has files to delete, or is deleting some. */
  get isPending(): boolean {
    return this.hasNewWork || this.#isUnfinished;
  }

  noteReleased({ end }: ValueFile): void {
    this.#newFiles++;
    this.#newBytes += end;
  }

  isDue(goal: Goal): boolean {
    if (this.isPending || this.#leases.undeleted.size > 0) return true;
    return isOccasional(goal) && this.#journal.index.files.garbage.size > 0;
  }

  async run(): Promise<boolean> {
    await this.deleteAll(false);
    return true;
  }

  /** `isUrgent`: the disk is full, so the files go even if the journal cannot be synced. */
  async deleteAll(isUrgent: boolean): Promise<void> {
    const [disk, journal] = [this.#disk, this.#journal];
    const files = [...journal.index.files.garbage.values()];
    const deleted: JournalRecord[] = [];
    this.#newFiles = this.#newBytes = 0;
    this.#isUnfinished = true;
    try {
      if (files.length > 0 && (await mayDelete(journal, isUrgent))) {
        await forEachFile(files, async (file) => {
          await disk.remove(disk.layout.valueFile(file));
          deleted.push({ type: 'deleted', file: file.id });
        });
      }
    } finally {
      for (let at = 0; at < deleted.length; at += MAX_BATCH) await journal.append(deleted.slice(at, at + MAX_BATCH));
    }
    await forEachFile(this.#leases.undeleted, async (path) => {
      await disk.remove(path);
      this.#leases.undeleted.delete(path);
    });
    this.#isUnfinished = false;
  }
}

/**
 * Comes before deleting what the index says is needless. A power cut could otherwise undo the records that made it so.
 * Gives false if the folder has become another cache meanwhile, whose files those may be.
 */
export async function mayDelete(journal: Journal, isUrgent = false): Promise<boolean> {
  const { replacements } = journal;
  await journal.sync().catch((error: unknown) => {
    if (!isUrgent) throw error;
  });
  await journal.catchUp();
  return journal.replacements === replacements;
}
