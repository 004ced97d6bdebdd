import type { Pacer } from '../platform/pacer.js';
import { admissibleCount } from './admission.js';
import { BatchWriter, type BatchWriterParts } from './batch-writer.js';
import type { Change, Condition, KeyChange, Labels, RemovalResult, Setback } from './changes.js';
import { type FinishedValue, isPacked } from './staged-value.js';

/** How writers wait for upkeep. */
export interface BackPressure {
  /** False where this instance may not change the cache as it is, so that waiting would never make room. */
  readonly canTrim: boolean;
  /** Resolves after the next trim, and rejects if it failed. */
  trimmed(): Promise<void>;
  /** A promise to await if upkeep has fallen far behind. */
  caughtUp(): Promise<void> | undefined;
}

interface WriteQueueParts extends BatchWriterParts {
  readonly pacer: Pacer;
  readonly backPressure: BackPressure;
}

/** Carries out an instance's changes in the order they came, batching those that come together. None rejects. */
export class WriteQueue {
  readonly #parts: WriteQueueParts;
  readonly #batchWriter: BatchWriter;
  readonly #queue: Change[] = [];
  #isDraining = false;

  constructor(parts: WriteQueueParts) {
    this.#parts = parts;
    this.#batchWriter = new BatchWriter(parts);
  }

  get isIdle(): boolean {
    return !this.#isDraining;
  }

  put(key: string, value: FinishedValue, labels: Labels): Promise<boolean> {
    return new Promise((settle) =>
      this.#submit({
        type: 'put',
        key,
        result: false,
        setback: undefined,
        settle,
        value,
        labels,
        condition: undefined,
      }),
    );
  }

  putIf(key: string, value: FinishedValue, labels: Labels, condition: Condition): Promise<boolean | 'conflict'> {
    return new Promise((resolve) => {
      const settle = (isStored: boolean, setback: Setback): void =>
        resolve(setback === 'conflict' ? setback : isStored);
      this.#submit({ type: 'put', key, result: false, setback: undefined, settle, value, labels, condition });
    });
  }

  remove(key: string): Promise<RemovalResult<boolean>> {
    return new Promise((resolve) => {
      const settle = (removed: boolean, setback: Setback): void => resolve({ removed, metFault: setback === 'fault' });
      this.#submit({ type: 'remove', key, result: false, setback: undefined, settle });
    });
  }

  /** Runs `job` in its place among the changes. */
  inOrder<T>(job: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => this.#submit({ type: 'step', run: () => job().then(resolve, reject) }));
  }

  /** Resolves when everything submitted so far has been carried out. */
  async drained(): Promise<void> {
    if (this.#isDraining) await this.inOrder(async () => {});
  }

  /** A promise to await if upkeep has fallen so far behind that new values must wait for it. */
  caughtUp(): Promise<void> | undefined {
    return this.#parts.backPressure.caughtUp();
  }

  close(): Promise<void> {
    return this.inOrder(() => this.#parts.segment.retire());
  }

  #submit(change: Change): void {
    this.#queue.push(change);
    if (!this.#isDraining) void this.#drain();
  }

  async #drain(): Promise<void> {
    const queue = this.#queue;
    const { journal, catalog, settings, pacer, backPressure } = this.#parts;
    this.#isDraining = true;
    // Even a bare tick lets everyone who woke up together join the batch.
    await pacer.pause();
    for (let next = queue[0]; next; next = queue[0]) {
      if (next.type === 'step') {
        queue.shift();
        await next.run();
        continue;
      }
      try {
        const catchingUp = next.type === 'put' && backPressure.caughtUp();
        if (catchingUp) await catchingUp;
        if (!this.#needsNoPoll(next) && !journal.poll()) await journal.catchUp();
        const count = backPressure.canTrim ? admissibleCount(catalog.index, settings, queue) : 1;
        await (count > 0 ? this.#batchWriter.write(this.#take(count)) : backPressure.trimmed());
      } catch (error) {
        await this.#batchWriter.fail(this.#take(1), error);
      }
      if (queue.length > 0) await pacer.pause();
    }
    this.#isDraining = false;
  }

  /**
   * Spares a run of small writes one system call in five. On an index that is behind, a put is void and is written
   * again, or takes the cache one entry further past a limit: no more than when a write slips in just after a poll.
   */
  #needsNoPoll(change: KeyChange): boolean {
    const isSmallPut = change.type === 'put' && !change.condition && isPacked(change.value);
    return isSmallPut && this.#queue.length === 1 && this.#parts.journal.isFresh;
  }

  #take(count: number): KeyChange[] {
    return this.#queue.splice(0, count) as KeyChange[];
  }
}
