import type { TrackedFile } from '../index/value-files.js';
import { listJournals } from '../journal/generations.js';
import type { Journal } from '../journal/journal.js';
import type { Disk } from '../platform/disk.js';
import { isMissing } from '../platform/errors.js';
import { compareGenerations, type Generation } from '../platform/layout.js';
import type { Pacer } from '../platform/pacer.js';
import { type Chore, type Goal, isOccasional, isThorough } from './chore.js';
import { allowedDeadRows, type MergeAllowance } from './merge-plan.js';
import type { Turn } from './turn.js';
import { writeCheckpoint } from './write-checkpoint.js';

const MAX_ATTEMPTS = 3;
/** Each round rewrites one table that is mostly dead. Other processes may go on killing rows for ever. */
const FLUSH_ROUNDS = 32;

/** A tail of this share of the longest is not worth compacting beside a busy writer, but is too long to leave lying. */
const BUSY_TAIL = 1 / 8;
/** Writers wait past this multiple. More makes an open beside them slower, and less makes them wait more often. */
const OVERDUE_TAIL = 1.5;

interface CompactionParts {
  readonly disk: Disk;
  readonly journal: Journal;
  readonly turn: Turn;
  readonly pacer: Pacer;
  /** `wasDamaged`: entries may have been lost, and their files with them. */
  onCompacted(wasDamaged: boolean): void;
}

/** Moves every process on to a new journal, and writes the state between the two as tables and a checkpoint. */
export class Compaction implements Chore {
  readonly doing = 'compact its journal';
  readonly #parts: CompactionParts;

  constructor(parts: CompactionParts) {
    this.#parts = parts;
  }

  get isOverdue(): boolean {
    return this.#hasLongTail(OVERDUE_TAIL);
  }

  /**
   * Whether a busy writer, living or dead, has left a long tail. The first `open` after it need not wait for upkeep:
   * a living one does its own, and a dead one's claim is swept, so that the next `open` does wait.
   */
  get followsBusyWriter(): boolean {
    const { journal, disk } = this.#parts;
    const isBusy = ({ owner, liveCount }: TrackedFile): boolean =>
      owner !== '' && liveCount > disk.platform.tuning.restingTail;
    return this.#hasLongTail(BUSY_TAIL) && [...journal.index.files.segments.values()].some(isBusy);
  }

  isDue(goal: Goal): boolean {
    const { disk, journal, turn } = this.#parts;
    const { replay } = journal;
    const base = replay?.base;
    if (!base) return false;
    const needsNewBase = replay.hasLostFiles || replay.hasLostRows || base.start === 'format 1';
    const hasWork = needsNewBase || this.#hasLongTail(goal === 'rest' ? BUSY_TAIL : 1) || this.#hasDeadRows(goal);
    if (!isOccasional(goal)) return hasWork && (turn.seemsFree || this.isOverdue);
    if (hasWork || replay.isDamaged || (isThorough(goal) && this.#isPastBound())) return true;
    // The next process to open the cache has to apply the whole tail.
    if (goal !== 'flush' && replay.index.changes > disk.platform.tuning.restingTail) return true;
    // A compaction was left unfinished.
    return listJournals(disk).some(({ number }) => number > base.generation.number);
  }

  async run(goal: Goal): Promise<boolean> {
    const { journal, turn } = this.#parts;
    const isUrgent = (): boolean =>
      isThorough(goal) ? this.#isPastBound() || journal.replay?.hasLostFiles === true : this.isOverdue;
    for (let round = 0; round === 0 || (isThorough(goal) && round < FLUSH_ROUNDS && this.#hasDeadRows(goal)); round++) {
      if (!(await turn.take(goal, isUrgent))) return !this.isOverdue;
      if (!this.isDue(goal)) break;
      if (!(await this.#compact(goal))) return false;
      await journal.catchUp();
    }
    return true;
  }

  #hasLongTail(multiple: number): boolean {
    const { replay } = this.#parts.journal;
    const { maxTail, journalSlack } = this.#parts.disk.platform.tuning;
    return (
      replay !== undefined && (replay.index.changes > multiple * maxTail || replay.tailBytes > multiple * journalSlack)
    );
  }

  #hasDeadRows(goal: Goal): boolean {
    const { replay, index } = this.#parts.journal;
    const { tuning } = this.#parts.disk.platform;
    const deadBytes = replay?.deadTableBytes ?? 0;
    return deadBytes > tuning.journalSlack / 8 && deadBytes > allowedDeadRows(index, tuning, isThorough(goal));
  }

  /** Whether the index takes more than the bound on disk use in docs/guarantees.md leaves it. */
  #isPastBound(): boolean {
    const { journal, disk } = this.#parts;
    return this.#hasDeadRows('flush') || (journal.replay?.tailBytes ?? 0) > disk.platform.tuning.journalSlack / 4;
  }

  /** Gives whether its checkpoint took effect. */
  async #compact(goal: Goal): Promise<boolean> {
    const { disk, journal, pacer } = this.#parts;
    const { replay, replacements } = journal;
    if (!replay) return false;
    const { isDamaged } = replay;
    const current = replay.file.generation;
    const next: Generation = { number: current.number + 1, id: disk.platform.randomId() };
    const isStillCurrent = (): boolean =>
      journal.replacements === replacements &&
      compareGenerations(journal.replay?.file.generation ?? next, current) === 0;
    // First, or a power cut could leave the next journal without the ones that lead to it, and so an empty cache.
    await journal.syncPath();
    try {
      // The file comes before the seal that names it, so nobody who follows a seal has to make one.
      if (!(await this.#createJournal(next, isStillCurrent))) return false;
      await disk.syncFolder(disk.layout.journals);
    } catch (error) {
      await disk.remove(disk.layout.journal(next)).catch(() => {});
      throw error;
    }
    const allowance: MergeAllowance = {
      deadBytes: allowedDeadRows(journal.index, disk.platform.tuning, isThorough(goal)),
      // A long tail is work enough for an `open`.
      isHurried: goal === 'open' && this.#hasLongTail(BUSY_TAIL),
    };
    const sealed = await journal.seal(current, next.id, replacements);
    try {
      return sealed !== undefined && (await writeCheckpoint({ disk, journal, pacer }, sealed, next, allowance));
    } finally {
      sealed?.snapshot.release();
      this.#parts.onCompacted(isDamaged);
    }
  }

  /**
   * Gives false if the current journal has ended meanwhile. In a folder that was removed and made again, the new one
   * would pass for a second cache. So it is made under a name that nobody loads, which a later removal takes with it.
   */
  async #createJournal(next: Generation, isStillCurrent: () => boolean): Promise<boolean> {
    const { disk, journal } = this.#parts;
    const staged = disk.layout.stagedJournal(next);
    for (let attempt = 1; ; attempt++) {
      let isRenamed = false;
      try {
        await disk.withFile(staged, 'create', () => {});
        await journal.catchUp();
        if (!isStillCurrent()) return false;
        await disk.retrying(() => disk.fs.rename(staged, disk.layout.journal(next)));
        isRenamed = true;
        return true;
      } catch (error) {
        // Another process may have taken the file for a leftover.
        if (!isMissing(error) || attempt === MAX_ATTEMPTS) throw error;
      } finally {
        if (!isRenamed) await disk.remove(staged).catch(() => {});
      }
    }
  }
}
