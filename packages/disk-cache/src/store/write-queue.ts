import type { Pacer } from '../platform/pacer.js';
import { admissibleCount } from './admission.js';
import { BatchWriter, type BatchWriterParts } from './batch-writer.js';
import type { Change, Condition, KeyChange, Labels, RemovalResult, Setback } from './changes.js';
import { isPastLimit } from './settings.js';
import { type FinishedValue, isPacked } from './staged-value.js';

/** Upkeep is asked again after this fraction of the dead bytes that it ignores anyway. */
const UNCHECKED_SHARE = 32;
/** About what a put takes in the journal, besides its key and labels. */
const RECORD_SIZE = 128;

/** How writers wait for upkeep. */
export interface BackPressure {
  /** Starts whatever is due. */
  check(): void;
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
  /** A promise to await before a conditional put of `key`, if there is need. */
  mendIndex(key: string): Promise<void> | undefined;
}

/** Carries out an instance's changes in the order they came, batching those that come together. None rejects. */
export class WriteQueue {
  readonly #parts: WriteQueueParts;
  readonly #batchWriter: BatchWriter;
  readonly #queue: Change[] = [];
  #isDraining = false;
  /** What has been written since the last batch that asked upkeep how it stands. */
  #uncheckedBytes = 0;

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
    const { pacer } = this.#parts;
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
        if (!this.#putAtOnce(next)) await this.#writeBatch(next);
      } catch (error) {
        await this.#batchWriter.fail(this.#take(1), error);
      }
      if (queue.length > 0) await pacer.pause();
    }
    this.#isDraining = false;
  }

  async #writeBatch(first: KeyChange): Promise<void> {
    const { journal, catalog, settings, backPressure, mendIndex } = this.#parts;
    this.#uncheckedBytes = 0;
    const catchingUp = first.type === 'put' && backPressure.caughtUp();
    if (catchingUp) await catchingUp;
    if (!journal.poll()) await journal.catchUp();
    const mending = first.type === 'put' && first.condition && mendIndex(first.key);
    if (mending) await mending;
    const count = backPressure.canTrim ? admissibleCount(catalog.index, settings, this.#queue) : 1;
    await (count > 0 ? this.#batchWriter.write(this.#take(count)) : backPressure.trimmed());
  }

  /**
   * Spares a run of small writes a look at the journal, and at what upkeep is due. On an index that is behind, a put is
   * void and is written again, or takes the cache one entry further past a limit: no more than when another process's
   * write slips in just after a look.
   */
  #putAtOnce(change: KeyChange): boolean {
    const { disk, journal, settings, backPressure } = this.#parts;
    if (change.type !== 'put' || change.condition || !isPacked(change.value) || this.#queue.length > 1) return false;
    this.#uncheckedBytes += RECORD_SIZE + change.key.length + change.value.length + change.labels.size;
    if (settings.survivesPowerLoss || this.#uncheckedBytes * UNCHECKED_SHARE > disk.platform.tuning.segmentSlack)
      return false;
    if (!journal.isFresh || admissibleCount(journal.index, settings, this.#queue) === 0) return false;
    if (!this.#batchWriter.putAtOnce(change, change.value)) return false;
    this.#queue.shift();
    if (isPastLimit(journal.index, settings)) backPressure.check();
    return true;
  }

  #take(count: number): KeyChange[] {
    return this.#queue.splice(0, count) as KeyChange[];
  }
}
