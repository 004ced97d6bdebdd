import type { TrackedFile } from '../index/value-files.js';
import type { Journal } from '../journal/journal.js';
import { type Disk, forEachFile, settleAll } from '../platform/disk.js';
import { type JournalRecord, MAX_BATCH } from '../records/records.js';
import { type Chore, type Goal, isThorough } from './chore.js';

/** Every checkpoint lists the blobs that are not synced. By the time there are so many, the oldest have been written out. */
const MAX_UNSYNCED_BLOBS = 1024;

/** Puts values on stable storage, whichever process wrote them. The journal notes what need not be synced again. */
export class Sync implements Chore {
  readonly doing = 'sync its values';
  readonly #disk: Disk;
  readonly #journal: Journal;

  constructor(disk: Disk, journal: Journal) {
    this.#disk = disk;
    this.#journal = journal;
  }

  isDue(goal: Goal): boolean {
    return isThorough(goal) || this.#journal.index.files.newBlobs.size > MAX_UNSYNCED_BLOBS;
  }

  async run(goal: Goal): Promise<boolean> {
    const { files } = this.#journal.index;
    if (isThorough(goal)) {
      await this.#syncValues(files.tracked()).finally(() => this.#journal.sync());
      return true;
    }
    const written = [...files.newBlobs.values()].filter(({ liveCount }) => liveCount > 0);
    const oldest = written.slice(0, files.newBlobs.size - 0.75 * MAX_UNSYNCED_BLOBS);
    await this.#syncValues(oldest);
    return oldest.length > 0;
  }

  async #syncValues(files: TrackedFile[]): Promise<void> {
    const disk = this.#disk;
    const unsynced = files.filter(({ liveCount, syncedEnd, end }) => liveCount > 0 && syncedEnd < end);
    if (unsynced.length === 0) return;
    const marks = unsynced.map(({ id, end }): JournalRecord => ({ type: 'synced', file: id, end }));
    await settleAll([
      forEachFile(unsynced, (file) => disk.syncFile(disk.layout.valueFile(file))),
      disk.syncFolder(disk.layout.values),
    ]);
    for (let at = 0; at < marks.length; at += MAX_BATCH) await this.#journal.append(marks.slice(at, at + MAX_BATCH));
  }
}
