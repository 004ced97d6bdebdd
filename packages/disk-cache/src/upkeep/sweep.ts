import type { Journal } from '../journal/journal.js';
import { type Disk, forEachFile } from '../platform/disk.js';
import type { Pacer } from '../platform/pacer.js';
import { type Chore, type Goal, isOccasional } from './chore.js';
import { mayDelete } from './garbage.js';
import { findAbandoned, findDeadLeases, findStrays } from './leftovers.js';

/** A cache of many blobs lists them by chance, at the cost of about this many for each sweep. */
const BLOBS_PER_SWEEP = 16;

/** Frees what dead processes left, and value files that the index knows nothing of. */
export class Sweep implements Chore {
  readonly doing = 'look for leftover files';
  readonly #disk: Disk;
  readonly #journal: Journal;
  readonly #pacer: Pacer;
  #wanted: 'nothing' | 'usual' | 'listing' = 'usual';

  constructor(disk: Disk, journal: Journal, pacer: Pacer) {
    this.#disk = disk;
    this.#journal = journal;
    this.#pacer = pacer;
  }

  /** `lists`: there is reason to think that some files are strays. */
  request(lists: boolean): void {
    if (this.#wanted !== 'listing') this.#wanted = lists ? 'listing' : 'usual';
  }

  isDue(goal: Goal): boolean {
    return this.#wanted !== 'nothing' || this.#journal.index.files.needsSweep || isOccasional(goal);
  }

  async run(goal: Goal): Promise<boolean> {
    const [disk, journal] = [this.#disk, this.#journal];
    const { needsSweep, blobCount } = journal.index.files;
    const isFew = blobCount <= disk.platform.tuning.fewFiles;
    const mustList = goal === 'flush' || needsSweep || this.#wanted === 'listing';
    const wanted = this.#wanted;
    this.#wanted = 'nothing';
    try {
      const abandoned = await findAbandoned(disk, journal);
      if (abandoned.length > 0)
        await journal.append(abandoned.map(({ id, end }) => ({ type: 'retire', file: id, end })));
      await forEachFile(await disk.retrying(() => findDeadLeases(disk, disk.layout.leases)), (path) =>
        disk.remove(path),
      );
      await disk.ensureBackupTag();
      if (isFew || mustList) await this.#deleteStrays();
      else if (disk.platform.randomId() % blobCount < BLOBS_PER_SWEEP)
        await this.#unlessOthersAre(() => this.#deleteStrays());
      return true;
    } catch (error) {
      this.request(wanted === 'listing');
      throw error;
    }
  }

  async #deleteStrays(): Promise<void> {
    const [disk, journal] = [this.#disk, this.#journal];
    const { replacements } = journal;
    const { needsSweep, sweepsAsked } = journal.index.files;
    const strays = await findStrays(disk, journal, this.#pacer);
    if ((strays.length > 0 && !(await mayDelete(journal))) || journal.replacements !== replacements) return;
    await forEachFile(strays, (path) => disk.remove(path));
    if (!needsSweep) return;
    // Once the record is durable, nobody looks for these files again.
    if (strays.length > 0) await disk.syncFolder(disk.layout.values);
    await journal.append([{ type: 'swept', request: sweepsAsked }]);
  }

  /** One listing at a time is enough. Nobody waits for this lock, and nothing rests on it. */
  async #unlessOthersAre(work: () => Promise<void>): Promise<void> {
    const release = await this.#disk.fs.tryLock(this.#disk.layout.lock).catch(() => undefined);
    if (release) await work().finally(() => release().catch(() => {}));
  }
}
