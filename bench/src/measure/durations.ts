import { createHistogram } from 'node:perf_hooks';

const NANOSECONDS = 1e6;

/** A distribution of times in milliseconds, kept to three digits in constant memory. */
export class Durations {
  readonly #histogram = createHistogram({ highest: 3_600_000 * NANOSECONDS });

  record(milliseconds: number): void {
    this.#histogram.record(Math.max(1, Math.round(milliseconds * NANOSECONDS)));
  }

  percentile(percent: number): number {
    return this.#histogram.percentile(percent) / NANOSECONDS;
  }
}
