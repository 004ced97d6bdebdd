import { victims } from '../index/policy.js';
import type { Journal } from '../journal/journal.js';
import type { Clock } from '../platform/clock.js';
import type { Pacer } from '../platform/pacer.js';
import { entrySize, MAX_BATCH } from '../records/records.js';
import type { Catalog, Victim } from '../store/catalog.js';
import { isPastLimit, maxCount, type StoreSettings } from '../store/settings.js';
import { type Chore, type Goal, isOccasional } from './chore.js';

/** Unless it is asked to, a trim drops only so many expired entries beyond what the limits need, and then pauses. */
const EXPIRY_SHARE = 8 * MAX_BATCH;
const EXPIRY_PAUSE = 50;

interface TrimParts {
  readonly clock: Clock;
  readonly settings: StoreSettings;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly pacer: Pacer;
  /** Lets other upkeep keep up with a long trim. */
  betweenBatches(): Promise<void>;
}

/** Drops the expired entries, then those that the policy picks, until both limits hold. */
export class Trim implements Chore {
  readonly doing = 'evict entries';
  readonly #parts: TrimParts;
  /** No timer ends the pause, so a short program is not kept alive by a cache that has expired overnight. */
  #pausedUntil = -Infinity;

  constructor(parts: TrimParts) {
    this.#parts = parts;
  }

  isDue(goal: Goal): boolean {
    const { catalog, clock } = this.#parts;
    if (this.#isPastLimit() || !catalog.pendingRemovals.isEmpty) return true;
    return this.#hasExcess() && (goal === 'trim' || isOccasional(goal) || clock.elapsed() >= this.#pausedUntil);
  }

  async run(goal: Goal): Promise<boolean> {
    const { journal, catalog, clock, pacer } = this.#parts;
    let share = goal === 'trim' || goal === 'flush' ? Infinity : EXPIRY_SHARE;
    while (await catalog.recordPendingRemovals()) await pacer.pause();
    while (catalog.isOwnVersion && this.#hasExcess()) {
      await catalog.saveReads();
      // Processes that trim at the same time pick the same victims, and each drop counts once.
      const batch = this.#pickVictims();
      if (batch.length > 0) await catalog.evict(batch);
      // Looking again after a pause would never end beside a busy writer.
      if (!this.#hasExcess()) break;
      share -= batch.length;
      if (share <= 0 && !this.#isPastLimit()) {
        this.#pausedUntil = clock.elapsed() + EXPIRY_PAUSE;
        break;
      }
      // An entry may have expired since the victims were picked, but no limit can have been passed.
      if (batch.length === 0 && this.#isPastLimit() && !catalog.index.needsRecount) {
        throw new Error('its totals do not match its entries.');
      }
      await pacer.pause();
      await this.#parts.betweenBatches();
      if (!journal.poll()) await journal.catchUp();
    }
    return true;
  }

  #isPastLimit(): boolean {
    return isPastLimit(this.#parts.catalog.index, this.#parts.settings);
  }

  #hasExcess(): boolean {
    const { catalog, clock } = this.#parts;
    if (this.#isPastLimit()) return true;
    const { soonestExpiry } = catalog.index.rows;
    return soonestExpiry !== Infinity && soonestExpiry <= clock.now();
  }

  #pickVictims(): Victim[] {
    const { settings, catalog, clock } = this.#parts;
    const { index } = catalog;
    const batch: Victim[] = [];
    for (const { entry } of index.rows.expired(clock.now())) {
      if (batch.push([entry, 'expired']) === MAX_BATCH) break;
    }
    let excessSize = index.size - settings.maxSize;
    const excessCount = index.count - maxCount(settings);
    if (batch.length > 0 || (excessSize <= 0 && excessCount <= 0)) return batch;
    for (const { entry } of victims(settings.policy, index, excessSize > 0)) {
      batch.push([entry, excessSize > 0 ? 'size' : 'count']);
      excessSize -= entrySize(entry);
      if ((excessSize <= 0 && batch.length >= excessCount) || batch.length === MAX_BATCH) break;
    }
    // Damage has taken entries away, so fewer may have to go.
    return index.needsRecount ? [] : batch;
  }
}
