import { unlessAborted } from '../../cache/abort.js';
import type { Turn } from '../../cache/load-turns.js';

/** One load, shared by everyone who waits for it, and aborted when the last of them gives up. */
export class Flight<T> {
  readonly #controller = new AbortController();
  readonly #result: Promise<T>;
  #waiting = 0;
  #hasLanded = false;

  constructor(work: (signal: AbortSignal, flight: Flight<T>) => Promise<T>) {
    // Started a tick later, so that the flight is on record before a load can call back into its loader.
    this.#result = Promise.resolve()
      .then(() => work(this.#controller.signal, this))
      .finally(() => {
        this.#hasLanded = true;
      });
  }

  get hasLanded(): boolean {
    return this.#hasLanded;
  }

  get isAborted(): boolean {
    return this.#controller.signal.aborted;
  }

  async join(signal: AbortSignal | undefined): Promise<T> {
    this.#waiting++;
    try {
      return await unlessAborted(this.#result, signal);
    } finally {
      if (--this.#waiting === 0 && !this.#hasLanded) this.#controller.abort(signal?.reason);
    }
  }
}

export interface Slot<T> {
  /** The key's newest load. Only this one may store its value. */
  latest: Flight<T> | undefined;
  /** That load's turn among processes, once it has one. */
  turn?: Turn | undefined;
}

/** Keeps the load under way from storing its value, and later calls from waiting for it. */
export function disown(slot: Slot<unknown>): void {
  slot.latest = undefined;
  void slot.turn?.end('aborted');
}

/** Keeps a slot for each key for as long as a call or a load is using it. */
export class Slots<T> {
  readonly #slots = new Map<string, Slot<T> & { users: number }>();

  async use<R>(key: string, work: (slot: Slot<T>) => Promise<R>): Promise<R> {
    const slot = this.#slots.get(key) ?? { latest: undefined, users: 0 };
    this.#slots.set(key, slot);
    slot.users++;
    try {
      return await work(slot);
    } finally {
      if (--slot.users === 0) this.#slots.delete(key);
    }
  }

  disownAll(): void {
    for (const slot of this.#slots.values()) disown(slot);
  }
}
