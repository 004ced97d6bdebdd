import type { Clock } from './clock.js';

const SLICE_MILLISECONDS = 1;

/** Cuts a run of synchronous work into slices, so that timers and I/O get their turn. */
export class Pacer {
  readonly #clock: Clock;
  #sliceEnd: number;
  #turn: Promise<void> | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#sliceEnd = clock.elapsed() + SLICE_MILLISECONDS;
  }

  /** A promise to await if the slice is used up. Waiters share it, so they go on in the order they came. */
  pause(): Promise<void> | undefined {
    if (this.#turn === undefined && this.#clock.elapsed() >= this.#sliceEnd) {
      this.#turn = this.#clock.nextTurn().then(() => {
        this.#turn = undefined;
        this.#sliceEnd = this.#clock.elapsed() + SLICE_MILLISECONDS;
      });
    }
    return this.#turn;
  }
}
