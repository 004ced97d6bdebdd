import type { Journal } from '../journal/journal.js';
import { type Disk, forEachFile } from '../platform/disk.js';
import type { Pacer } from '../platform/pacer.js';
import type { JournalRecord } from '../records/records.js';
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
    const isAskedToList = this.#wanted === 'listing';
    this.#wanted = 'nothing';
    try {
      const abandoned = await findAbandoned(disk, journal);
      const retirements = abandoned.map(({ id, end }): JournalRecord => ({ type: 'retire', file: id, end }));
      if (retirements.length > 0) await journal.append(retirements);
      const leases = await disk.retrying(() => findDeadLeases(disk, disk.layout.leases));
      await forEachFile(leases, (path) => disk.remove(path));
      await disk.ensureBackupTag();
      return await this.#listIfWorthIt(goal, isAskedToList);
    } catch (error) {
      this.request(isAskedToList);
      throw error;
    }
  }

  async #listIfWorthIt(goal: Goal, isAsked: boolean): Promise<boolean> {
    const { platform } = this.#disk;
    const { needsSweep, blobCount } = this.#journal.index.files;
    // Every instance sees that a sweep is needed, and one is enough.
    if (needsSweep && goal === 'background') return this.#deleteStraysUnlessOthersAre();
    if (needsSweep || isAsked || goal === 'flush' || blobCount <= platform.tuning.fewFiles) await this.#deleteStrays();
    else if (platform.randomId() % blobCount < BLOBS_PER_SWEEP) await this.#deleteStraysUnlessOthersAre();
    return true;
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

  /** The lock spares duplicate work. Nobody waits for it, and nothing rests on it. */
  async #deleteStraysUnlessOthersAre(): Promise<boolean> {
    const noLock = async (): Promise<void> => {};
    const release = await this.#disk.fs.tryLock(this.#disk.layout.lock).catch(() => noLock);
    if (release) await this.#deleteStrays().finally(() => release().catch(noLock));
    return release !== undefined;
  }
}
