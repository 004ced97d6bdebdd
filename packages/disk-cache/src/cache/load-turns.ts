import { LarderError } from '../platform/errors.js';
import { unlessAborted } from './abort.js';
import {
  HeldReservation,
  HolderWatch,
  NO_TOKEN,
  NOT_KEPT,
  newToken,
  type Reservation,
  type ReservationBook,
} from './reservations.js';

const POLL_INTERVAL = 15;
/** Callers who come this soon after a value was not kept leave that news standing, for the waiters to see. */
const NOT_KEPT_PERIOD = 250;
/** A caller that has waited for this many loads in vain loads for itself, so a failing source holds nobody for ever. */
const MOST_TURNS = 8;

/**
 * How a turn ended. After `'stored'` the waiters read the value, after `'not-kept'` they all load at once, and
 * otherwise one of them takes over.
 */
export type Ending = 'stored' | 'not-kept' | 'failed' | 'aborted';

/** One caller's permission to load a key. It must be ended. */
export interface Turn {
  /** Whether the key was given a value during this turn, which this turn's older one should not replace. */
  isOvertaken(): Promise<boolean>;
  /** Whether the key has a value that waiters can read. */
  hasValue(): Promise<boolean>;
  /** Only the first call counts. Never rejects. */
  end(ending: Ending): Promise<void>;
}

/** Looks for a value that will do. `isNew` says that the key was written since the caller began to wait. */
export type Finder<T> = (isNew: boolean) => Promise<T | undefined>;

/** Gives when the key's value was written, or `undefined` if it has none. */
type WrittenAt = (key: string) => Promise<number | undefined>;

/**
 * Lets one caller at a time load a key, among all the processes that share a cache. Of an instance's callers only the
 * first in line watches the journal, and the others wait for that one.
 */
export class LoadTurns {
  readonly #writtenAt: WrittenAt;
  readonly #firstInLine = new Map<string, Place>();
  readonly #places = new Set<Place>();
  #book: ReservationBook | undefined;
  #isClosed = false;

  /** Without a book, as on a stub, nobody waits. */
  constructor(book: ReservationBook | undefined, writtenAt: WrittenAt) {
    this.#writtenAt = (key) => (this.#book ? writtenAt(key) : Promise.resolve(undefined));
    this.#book = book && {
      platform: book.platform,
      reservation: async (key) => this.#book && book.reservation(key),
      reserve: async (key, token, replaces) => this.#book !== undefined && book.reserve(key, token, replaces),
    };
  }

  /** For a caller that has missed: waits until `find` gives a value, or it is this caller's turn to load one. */
  async wait<T>(key: string, find: Finder<T>, signal: AbortSignal | undefined): Promise<{ found: T } | Turn> {
    for (let turns = 0; turns < MOST_TURNS; ) {
      const ahead = this.#firstInLine.get(key);
      if (!ahead) return this.#waitAsFirst(key, find, signal);
      const ending = await unlessAborted(ahead.ended, signal);
      if (ending === 'not-kept') break;
      const found = ending === 'stored' ? await find(true) : undefined;
      if (found !== undefined) return { found };
      if (ending !== 'aborted') turns++;
    }
    return this.#unreserved(key);
  }

  /** Takes the turn from whoever has it, for a load that must start now. Later callers wait for this one. */
  async seize(key: string): Promise<Turn> {
    const place = this.#goFirst(key);
    place.isSeized = true;
    try {
      await place.look();
      for (let attempt = 0, isWon: boolean | undefined = false; isWon === false && attempt < MOST_TURNS; attempt++) {
        isWon = this.#book && (await place.reserve(this.#book, await this.#book.reservation(key)));
      }
      return place;
    } catch (error) {
      await place.end('aborted');
      throw error;
    }
  }

  /** Gives up every reservation. The writes are started before this returns. */
  close(): void {
    for (const place of this.#places) void place.end('aborted');
    this.#book = undefined;
    this.#isClosed = true;
  }

  async #waitAsFirst<T>(key: string, find: Finder<T>, signal: AbortSignal | undefined): Promise<{ found: T } | Turn> {
    const place = this.#goFirst(key);
    try {
      await place.look();
      let found = await this.#watchJournal(key, place, find, signal);
      if (found === undefined) {
        // A whole load may have passed between the caller's miss and its own turn.
        const isNew = await place.look();
        if (place.sawValue) found = await find(isNew);
      }
      if (found !== undefined) {
        await place.end('stored');
        return { found };
      }
      if (this.#isClosed) throw new LarderError('ERR_CACHE_CLOSED', 'The cache was closed while this call waited.');
      if (!place.isReserved) await place.end('not-kept');
      return place;
    } catch (error) {
      await place.end('aborted');
      throw error;
    }
  }

  /** Gives the value that somebody stored, or nothing once the key is reserved or waiting is of no use. */
  async #watchJournal<T>(key: string, place: Place, find: Finder<T>, signal?: AbortSignal): Promise<T | undefined> {
    const book = this.#book;
    if (!book) return undefined;
    const { clock } = book.platform;
    const watch = new HolderWatch(book);
    const awaited = new Set<number>();
    for (let lostRaces = 0; this.#book && Math.max(awaited.size, lostRaces) <= MOST_TURNS; ) {
      signal?.throwIfAborted();
      const reservation = await book.reservation(key);
      const found = (await place.look()) ? await find(true) : undefined;
      if (found !== undefined) return found;

      const isHeld = reservation !== undefined && reservation.token !== NOT_KEPT;
      if (reservation?.token === NOT_KEPT) {
        const hasWaited = awaited.size + lostRaces > 0;
        if (hasWaited || Math.abs(clock.now() - reservation.renewedAt) < NOT_KEPT_PERIOD) break;
      }
      if (isHeld && !(await watch.isAbandoned(reservation))) awaited.add(reservation.token);
      else if ((await place.reserve(book, reservation)) === false) lostRaces++;
      else break;
      await clock.sleep(POLL_INTERVAL);
    }
    return undefined;
  }

  #goFirst(key: string): Place {
    const place = new Place(key, this.#writtenAt, () => {
      this.#places.delete(place);
      if (this.#firstInLine.get(key) === place) this.#firstInLine.delete(key);
    });
    this.#places.add(place);
    this.#firstInLine.set(key, place);
    return place;
  }

  async #unreserved(key: string): Promise<Turn> {
    const place = new Place(key, this.#writtenAt, () => {});
    await place.look();
    return place;
  }
}

/** One caller's place in line, which becomes its turn. */
class Place implements Turn {
  readonly ended: Promise<Ending>;
  isSeized = false;
  readonly #key: string;
  readonly #writtenAt: WrittenAt;
  readonly #leaveLine: () => void;
  #announce: ((ending: Ending) => void) | undefined;
  #reservation: HeldReservation | undefined;
  #seenWrite: number | undefined;

  constructor(key: string, writtenAt: WrittenAt, leaveLine: () => void) {
    this.#key = key;
    this.#writtenAt = writtenAt;
    this.#leaveLine = leaveLine;
    this.ended = new Promise((resolve) => {
      this.#announce = resolve;
    });
  }

  get isReserved(): boolean {
    return this.#reservation !== undefined;
  }

  get sawValue(): boolean {
    return this.#seenWrite !== undefined;
  }

  /** Gives whether the key was given a value since the last look. */
  async look(): Promise<boolean> {
    const before = this.#seenWrite;
    this.#seenWrite = await this.#writtenAt(this.#key);
    return this.#seenWrite !== undefined && this.#seenWrite !== before;
  }

  async reserve(book: ReservationBook, replaced: Reservation | undefined): Promise<boolean | undefined> {
    const token = newToken(book.platform);
    // Held from now, so that a cache that closes during the write gives it up too.
    const reservation = new HeldReservation(book, this.#key, token);
    this.#reservation = reservation;
    const isWon = await book.reserve(this.#key, token, replaced?.token ?? NO_TOKEN);
    if (isWon) reservation.keep();
    else this.#reservation = undefined;
    return isWon;
  }

  async isOvertaken(): Promise<boolean> {
    // The load that lost its turn to this one is the older of the two, even if it ended first.
    return (await this.look()) && !(this.isSeized && (await this.#reservation?.isStillHeld()));
  }

  async hasValue(): Promise<boolean> {
    return (await this.#writtenAt(this.#key)) !== undefined;
  }

  async end(ending: Ending): Promise<void> {
    const announce = this.#announce;
    if (!announce) return;
    this.#announce = undefined;
    await this.#reservation?.release(ending === 'not-kept' ? NOT_KEPT : NO_TOKEN);
    this.#leaveLine();
    announce(ending);
  }
}
