import type { Journal } from '../journal/journal.js';
import type { Platform } from '../platform/platform.js';
import type { Reservation } from '../records/records.js';
import type { Catalog } from '../store/catalog.js';
import { type Goal, isThorough } from './chore.js';

/** No entry can have this key. */
const UPKEEP = '';
const RENEWAL_INTERVAL = 250;
/** A holder that has been silent for this long is taken to be paused. */
const PATIENCE = 1000;
const MAX_POLL_DELAY = 50;
/** How long to wait for a holder that is alive: for overdue work, which holds up writers, and for a flush. */
const BRIEF_WAIT = 2000;
const LONG_WAIT = 30_000;

/**
 * The right to copy values and write tables, so that a crowd does it once. It is a reservation in the journal, which
 * anybody takes over from a holder that is dead or paused. The holder then stops at its next step; no harm is done.
 */
export class Turn {
  readonly #platform: Platform;
  readonly #journal: Journal;
  readonly #catalog: Catalog;
  #token = 0;
  #taking: Promise<unknown> = Promise.resolve();
  #cancelRenewal: (() => void) | undefined;

  constructor(platform: Platform, journal: Journal, catalog: Catalog) {
    this.#platform = platform;
    this.#journal = journal;
    this.#catalog = catalog;
  }

  /** As of the last poll. */
  get isHeld(): boolean {
    return this.#current?.token === this.#token;
  }

  /** Whether trying to take it would be of use, as far as is known without asking the system. */
  get seemsFree(): boolean {
    const current = this.#current;
    return !current || this.isHeld || Math.abs(this.#platform.clock.now() - current.renewedAt) > PATIENCE;
  }

  get #current(): Reservation | undefined {
    return this.#journal.index.reservations.get(UPKEEP);
  }

  /**
   * Gives whether this instance has the turn. It waits for another holder only as long as `isUrgent`, which is asked
   * on a current index.
   */
  take(goal: Goal, isUrgent: () => boolean): Promise<boolean> {
    const taking = this.#taking.then(() => this.#take(isThorough(goal) ? LONG_WAIT : BRIEF_WAIT, isUrgent));
    this.#taking = taking.catch(() => {});
    return taking;
  }

  /** Never rejects: a reservation that stays behind goes stale. */
  async release(): Promise<void> {
    const [token, wasHeld] = [this.#token, this.isHeld];
    this.#token = 0;
    this.#cancelRenewal?.();
    if (wasHeld) await this.#catalog.reserve(UPKEEP, 0, token).catch(() => {});
  }

  async #take(maxWait: number, isUrgent: () => boolean): Promise<boolean> {
    const { clock, processes } = this.#platform;
    let last: Reservation | undefined;
    // Counted here as well, since the wall clock may stand still or jump.
    let silence = 0;
    for (let waited = 0, delay = 1; ; waited += delay, delay = Math.min(2 * delay, MAX_POLL_DELAY)) {
      if (this.isHeld) return true;
      const current = this.#current;
      if (current?.token !== last?.token || current?.renewedAt !== last?.renewedAt) silence = 0;
      last = current;
      if (!current || this.seemsFree || silence >= PATIENCE || processes.liveness(current.owner) === 'dead') {
        this.#token = this.#platform.randomId();
        if (await this.#catalog.reserve(UPKEEP, this.#token, current?.token ?? 0)) {
          this.#renewLater();
          return true;
        }
      }
      if (waited >= maxWait || !isUrgent()) return false;
      await clock.sleep(delay);
      silence += delay;
      await this.#journal.catchUp();
    }
  }

  #renewLater(): void {
    this.#cancelRenewal?.();
    this.#cancelRenewal = this.#platform.clock.later(RENEWAL_INTERVAL, () => {
      if (!this.isHeld) return;
      this.#renewLater();
      this.#catalog.reserve(UPKEEP, this.#token, this.#token).catch(() => {});
    });
  }
}
