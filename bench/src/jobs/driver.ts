import type { Store } from '../contenders/store.js';
import type { Data } from '../measure/data.js';
import { diskUsed } from '../measure/files.js';
import { type Budget, measure, type Phase } from '../measure/phase.js';
import type { Sample } from '../measure/sample.js';
import { type Context, type Limits, storeOptions } from './context.js';

export interface Pace extends Budget {
  concurrency?: number;
}

/** Which entry the nth operation of a phase is on. */
type Pick = (index: number) => number;

export const REQUESTS = 'read, set on a miss';

export function assertStored(result: unknown): void {
  if (result === false) throw new Error('A write was refused');
}

/** Runs timed phases on one open store. */
export class Driver {
  /** The entries that no longer hold the value of their own number. */
  readonly #rewritten = new Map<number, number>();
  #lastValue = 0;

  private constructor(
    readonly store: Store,
    readonly data: Data,
    readonly directory: string,
  ) {}

  static async open(context: Context, data: Data, limits: Limits, subfolder?: string): Promise<Driver> {
    const options = storeOptions(context, limits, subfolder);
    return new Driver(await context.adapter.open(options), data, options.directory);
  }

  run<Result>(phase: Phase<Result>): Promise<Sample> {
    return measure({ ...phase, settle: () => this.store.settle?.() });
  }

  sets(size: number, pace: Pace, pick: Pick = (index) => index): Promise<Sample> {
    const { store, data } = this;
    return this.run({
      name: 'set',
      ...pace,
      storesEach: size,
      operation(index) {
        const entry = pick(index);
        return store.set(data.key(entry), data.value(entry, size));
      },
      check: (_, result) => assertStored(result),
    });
  }

  /** Sets that may land on an entry again. Each has new bytes, or SQLite would skip the pages that are unchanged. */
  rewrites(size: number, pace: Pace, pick: Pick): Promise<Sample> {
    return this.run({
      name: 'set',
      ...pace,
      storesEach: size,
      operation: (index) => this.#rewrite(pick(index), size),
      check: (_, result) => assertStored(result),
    });
  }

  /** Reads the entries of `order`, round and round. Every one must hit. */
  reads(size: number, pace: Pace, order: ArrayLike<number>): Promise<Sample> {
    const { store, data } = this;
    const pick: Pick = (index) => order[index % order.length] as number;
    return this.run({
      name: 'read',
      ...pace,
      operation: (index) => store.get(data.key(pick(index))),
      check: (index, value) => this.#check(pick(index), size, value),
    });
  }

  /** Uses the store as an application would: read, and on a miss, set. */
  async requests(size: number, count: number, pick: Pick): Promise<Sample> {
    let hits = 0;
    const sample = await this.run({
      name: REQUESTS,
      count,
      operation: async (index) => {
        const entry = pick(index);
        const actual = await this.store.get(this.data.key(entry));
        if (!actual) return assertStored(await this.#rewrite(entry, size));
        hits++;
        this.#check(entry, size, actual);
      },
    });
    return { ...sample, hits, bytesStored: (count - hits) * size };
  }

  withDiskUsed(sample: Sample): Sample {
    return { ...sample, diskUsed: diskUsed(this.directory) };
  }

  #check(entry: number, size: number, actual: Uint8Array | undefined): void {
    this.data.check(this.#rewritten.get(entry) ?? entry, size, actual);
  }

  #rewrite(entry: number, size: number): unknown {
    const value = --this.#lastValue;
    this.#rewritten.set(entry, value);
    return this.store.set(this.data.key(entry), this.data.value(value, size));
  }
}
