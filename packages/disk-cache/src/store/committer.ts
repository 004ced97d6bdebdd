import { admissibleCount } from './admission.js';
import { BatchWriter } from './batch-writer.js';
import type { Change, KeyChange, Labels, RemovalResult } from './changes.js';
import type { FinishedValue } from './draft.js';
import type { Store } from './store.js';

/** How writers wait for upkeep. */
export interface BackPressure {
  /** Resolves after the next trim, and rejects if it failed. */
  trimmed(): Promise<void>;
  /** A promise to await if upkeep has fallen far behind. */
  relief(): Promise<void> | undefined;
}

/** Carries out an instance's changes in the order they came, batching those that come together. None rejects. */
export class Committer {
  readonly #store: Store;
  readonly #backPressure: BackPressure;
  readonly #batchWriter: BatchWriter;
  readonly #queue: Change[] = [];
  #isDraining = false;

  constructor(store: Store, backPressure: BackPressure) {
    this.#store = store;
    this.#backPressure = backPressure;
    this.#batchWriter = new BatchWriter(store);
  }

  put(key: string, value: FinishedValue, labels: Labels): Promise<boolean> {
    return new Promise((settle) => this.#submit({ type: 'put', key, result: false, settle, value, labels }));
  }

  remove(key: string): Promise<RemovalResult<boolean>> {
    return new Promise((resolve) =>
      this.#submit({
        type: 'remove',
        key,
        result: false,
        settle: (removed, metFault) => resolve({ removed, metFault }),
      }),
    );
  }

  /** Runs `job` in its place among the changes. */
  inTurn<T>(job: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => this.#submit({ type: 'step', run: () => job().then(resolve, reject) }));
  }

  /** Resolves when everything submitted so far has been carried out. */
  async drained(): Promise<void> {
    if (this.#isDraining) await this.inTurn(async () => {});
  }

  close(): Promise<void> {
    return this.inTurn(() => this.#batchWriter.close());
  }

  #submit(change: Change): void {
    this.#queue.push(change);
    if (!this.#isDraining) void this.#drain();
  }

  async #drain(): Promise<void> {
    const queue = this.#queue;
    const { journal, pacer } = this.#store;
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
        const relief = next.type === 'put' && this.#backPressure.relief();
        if (relief) await relief;
        if (!this.#needsNoPoll(next) && !journal.poll()) await journal.catchUp();
        const count = this.#store.isOwnVersion ? admissibleCount(this.#store, queue) : 1;
        await (count > 0 ? this.#batchWriter.write(this.#take(count)) : this.#backPressure.trimmed());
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
    const isSmallPut = change.type === 'put' && change.value instanceof Uint8Array;
    return isSmallPut && this.#queue.length === 1 && this.#store.journal.isFresh;
  }

  #take(count: number): KeyChange[] {
    return this.#queue.splice(0, count) as KeyChange[];
  }
}
