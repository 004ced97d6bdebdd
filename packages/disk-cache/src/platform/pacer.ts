import type { Clock } from './clock.js';

const MIN_SLICE = 1;
const MAX_SLICE = 50;
/** A turn of the event loop that takes longer than this belongs to a busy program. */
const LONG_TURN = 6;

/** Long synchronous work, which yields wherever it may be paused. */
export type Steps<T> = Generator<void, T, void>;

/** Cuts a run of synchronous work into slices, so that timers and I/O get their turn. */
export class Pacer {
  readonly #clock: Clock;
  #sliceEnd: number;
  #turn: Promise<void> | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#sliceEnd = clock.elapsed() + MIN_SLICE;
  }

  /** A promise to await if the slice is used up. Waiters share it, so they go on in the order they came. */
  pause(): Promise<void> | undefined {
    if (this.#turn !== undefined) return this.#turn;
    const pausedAt = this.#clock.elapsed();
    if (pausedAt < this.#sliceEnd) return undefined;
    this.#turn = this.#clock.nextTurn().then(() => {
      const now = this.#clock.elapsed();
      // Beside a busy program a fixed slice would be too small a share to keep up with other processes.
      const slice = now - pausedAt > LONG_TURN ? Math.min((now - pausedAt) / 2, MAX_SLICE) : MIN_SLICE;
      this.#turn = undefined;
      this.#sliceEnd = now + slice;
    });
    return this.#turn;
  }

  async run<T>(steps: Steps<T>): Promise<T> {
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      const turn = this.pause();
      if (turn) await turn;
    }
  }
}

export function runAtOnce<T>(steps: Steps<T>): T {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
  }
}
