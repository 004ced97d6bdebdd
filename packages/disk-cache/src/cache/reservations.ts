// What processes tell each other about a load: a reservation of its key in the journal, renewed while it runs.
import type { Platform } from '../platform/platform.js';
import { ownThread, THREAD_IDS, Thread } from './thread-states.js';

export interface Reservation {
  readonly token: number;
  readonly owner: string;
  readonly renewedAt: number;
}

/** The part of an open cache that keeps reservations. */
export interface ReservationBook {
  readonly platform: Platform;
  reservation(key: string): Promise<Reservation | undefined>;
  /** Takes effect only if the key's token is `replaces`. Gives `undefined` if the journal cannot be written. */
  reserve(key: string, token: number, replaces: number): Promise<boolean | undefined>;
}

export const NO_TOKEN = 0;
/** Left behind by a load whose value was not stored. Waiting for another such load would gain nothing. */
export const NOT_KEPT = 1;

const RENEWAL_INTERVAL = 2000;
const CHECK_INTERVAL = 200;
/** After this long without a renewal, a holder keeps its reservation only if the system says that it is running. */
const SHORT_SILENCE = 6000;
/** A running holder may be in an endless loop, or blocked on its own waiter. */
const LONGEST_SILENCE = 10 * 60_000;

/** The low bits name the thread, so that waiters can ask the system about it. */
export function newToken(platform: Platform): number {
  return (1 + (platform.randomId() % (2 ** 48 / THREAD_IDS - 1))) * THREAD_IDS + ownThread();
}

/** A reservation of this instance's own. It never keeps the process alive. */
export class HeldReservation {
  readonly #book: ReservationBook;
  readonly #key: string;
  readonly #token: number;
  /** What to write next: the token itself, until the reservation is given up. */
  #next: number;
  #cancelTimer: (() => void) | undefined;

  constructor(book: ReservationBook, key: string, token: number) {
    this.#book = book;
    this.#key = key;
    this.#token = token;
    this.#next = token;
  }

  /** Renews it until it is released, or found to be somebody else's. */
  keep(): void {
    if (this.#next === this.#token) this.#writeLater();
  }

  async isStillHeld(): Promise<boolean> {
    return (await this.#book.reservation(this.#key))?.token === this.#token;
  }

  /** After a disk fault it tries again, since waiters would take a live holder's silence for work. */
  release(leaving: typeof NO_TOKEN | typeof NOT_KEPT): Promise<void> {
    this.#next = leaving;
    this.#cancelTimer?.();
    return this.#write();
  }

  async #write(): Promise<void> {
    const token = this.#next;
    const isWritten = await this.#book.reserve(this.#key, token, this.#token);
    if (token !== this.#next) return;
    if (isWritten === undefined || (isWritten && token === this.#token)) this.#writeLater();
  }

  #writeLater(): void {
    this.#cancelTimer = this.#book.platform.clock.later(RENEWAL_INTERVAL, () => void this.#write());
  }
}

/** Follows somebody else's reservations of one key, to tell when waiting for them is of no more use. */
export class HolderWatch {
  readonly #book: ReservationBook;
  #last: Reservation | undefined;
  #heardAt = 0;
  #nextCheck = 0;
  #nextInquiry = 0;

  constructor(book: ReservationBook) {
    this.#book = book;
  }

  async isAbandoned(reservation: Reservation): Promise<boolean> {
    const { clock, processes } = this.#book.platform;
    const now = clock.elapsed();
    if (reservation.token !== this.#last?.token || reservation.renewedAt !== this.#last.renewedAt) {
      // The wall clock may jump, so it only tells how old the reservation was when first seen.
      this.#heardAt = this.#last ? now : now - Math.max(0, clock.now() - reservation.renewedAt);
      this.#last = reservation;
    }
    if (now < this.#nextCheck) return false;
    this.#nextCheck = now + CHECK_INTERVAL;

    const holder = new Thread(processes, reservation.owner, reservation.token % THREAD_IDS);
    if (holder.hasEnded()) return true;
    const silence = now - this.#heardAt;
    if (silence < SHORT_SILENCE || now < this.#nextInquiry) return false;
    this.#nextInquiry = now + RENEWAL_INTERVAL;
    if (silence > LONGEST_SILENCE || (await holder.state()) !== 'running') return true;
    return holder.mayWaitForUs(clock.now() - reservation.renewedAt) || !(await this.#canWrite());
  }

  /** Where the journal takes no writes, the holder may have finished long ago and be unable to say so. */
  async #canWrite(): Promise<boolean> {
    const token = newToken(this.#book.platform);
    const key = `probe-${token}`;
    const isWritten = await this.#book.reserve(key, token, NO_TOKEN);
    if (isWritten) await this.#book.reserve(key, NO_TOKEN, token);
    return isWritten !== undefined;
  }
}
