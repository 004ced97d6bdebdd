import type { Clock } from '../platform/clock.js';

const INTERVAL = 500;

/** What the watch asks of an instance. None of it may throw. */
export interface Watched {
  /** Whether a call has come since this was last asked. */
  wasBusy(): boolean;
  saveReads(): void;
  /** Checks that its files are still in place. */
  checkWhileAwake(): void;
  /** Closes every file unless work is under way, and gives whether it did. */
  rest(): boolean;
  /** Checks, without opening a file, whether it should wake. */
  checkWhileResting(): void;
}

/**
 * Looks after an instance between its calls. One that is left alone rests: it holds no file, so it keeps no deleted one
 * alive, and this holds it only weakly, so a program that drops it loses nothing by not closing it.
 */
export class IdleWatch {
  readonly #clock: Clock;
  readonly #watched: WeakRef<Watched>;
  /** Keeps an instance that has files open from being collected before it has closed them. */
  #awake: Watched | undefined;
  #cancel: (() => void) | undefined;

  constructor(clock: Clock, watched: Watched) {
    this.#clock = clock;
    this.#watched = new WeakRef(watched);
  }

  start(): void {
    this.#cancel = this.#clock.later(INTERVAL, () => this.#tick());
  }

  noteAwake(): void {
    this.#awake ??= this.#watched.deref();
  }

  /** For an instance that its program has dropped. */
  restNow(): void {
    this.#awake?.saveReads();
    if (this.#awake?.rest()) this.#awake = undefined;
  }

  stop(): void {
    this.#cancel?.();
    this.#awake = undefined;
  }

  #tick(): void {
    const watched = this.#watched.deref();
    if (!watched) return;
    this.start();
    watched.saveReads();
    if (!this.#awake) watched.checkWhileResting();
    else if (!watched.wasBusy() && watched.rest()) this.#awake = undefined;
    else watched.checkWhileAwake();
  }
}
