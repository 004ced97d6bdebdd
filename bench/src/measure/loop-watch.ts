import { setImmediate } from 'node:timers/promises';
import { Durations } from './durations.js';

const INTERVAL = 1;

/**
 * Records how late a 1 ms timer fires. `monitorEventLoopDelay` drops the waits before its first tick and after
 * its last, so it would report nothing for a phase that is one long block.
 */
export class LoopWatch {
  readonly delays = new Durations();
  #lastTick = performance.now();
  #turn: Promise<void> | undefined;
  readonly #timer = setInterval(() => this.#tick(), INTERVAL);

  /**
   * A turn of the event loop to wait for, if the timer is overdue. Without it, the delay of a synchronous contender
   * would be that of the benchmark's own loop: the whole phase.
   */
  overdueTurn(now: number): Promise<void> | undefined {
    if (now - this.#lastTick < 2 * INTERVAL) return undefined;
    this.#turn ??= setImmediate().then(() => {
      this.#turn = undefined;
    });
    return this.#turn;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#tick();
  }

  #tick(): void {
    const now = performance.now();
    this.delays.record(now - this.#lastTick - INTERVAL);
    this.#lastTick = now;
  }
}
