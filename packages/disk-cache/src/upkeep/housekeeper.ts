import { ignoreMissing } from '../platform/errors.js';
import type { Pacer } from '../platform/pacer.js';
import type { Store } from '../store/store.js';
import { compact, deleteOldGenerations } from './compact.js';
import { Reclaimer, segmentsToReclaim } from './reclaim.js';
import { deleteGarbage, sweep } from './sweep.js';
import { syncEverything } from './sync.js';
import { allowedDeadJournal, hasDeadSpace, isOverdue } from './thresholds.js';

/** Other processes may go on making waste for ever, so a flush stops trying at some point. */
const FLUSH_ROUNDS = 3;

/** `busy`: another process is doing the work. */
export type Outcome = 'done' | 'busy' | 'failed';

/** Gives dead space back to the disk. Each step is safe beside any other process, and a failed one stops no other. */
export class Housekeeper {
  readonly #store: Store;
  readonly #pacer: Pacer;
  readonly #reclaimer: Reclaimer;
  #outcome: Outcome = 'done';

  constructor(store: Store, pacer: Pacer) {
    this.#store = store;
    this.#pacer = pacer;
    this.#reclaimer = new Reclaimer(store, pacer);
  }

  get isDue(): boolean {
    const store = this.#store;
    return store.needsSweep || store.garbage.size > 0 || hasDeadSpace(store);
  }

  /** Does what is due. */
  async tidy(): Promise<Outcome> {
    const store = this.#store;
    this.#outcome = 'done';
    if (store.needsSweep) await this.#sweep();
    if (hasDeadSpace(store) || segmentsToReclaim(store, false).length > 0) {
      await this.#unlessOthersAre(async () => {
        await this.#reclaim(false);
        await this.#compact(false);
      });
    }
    await this.#deleteGarbage();
    return this.#outcome;
  }

  /** Does all that can be done, and syncs. It takes no lock, since the holder may be asleep. */
  async flush(): Promise<Outcome> {
    const store = this.#store;
    this.#outcome = 'done';
    await this.#sweep();
    for (let round = 0; round < FLUSH_ROUNDS && this.#outcome === 'done'; round++) await this.#reclaim(true);
    await this.#step('sync its values', () => syncEverything(store));
    await this.#compact(true);
    await this.#deleteGarbage();
    return this.#outcome;
  }

  close(): Promise<void> {
    return this.#reclaimer.close();
  }

  async #sweep(): Promise<void> {
    const store = this.#store;
    store.needsSweep = false;
    const isDone = await this.#step('look for leftover files', async () => {
      await sweep(store, this.#pacer);
      await deleteOldGenerations(store.disk);
      await store.disk.ensureBackupTag();
    });
    if (!isDone) store.needsSweep = true;
  }

  #reclaim(isFlush: boolean): Promise<boolean> {
    const store = this.#store;
    return this.#step('reclaim a segment', async () => {
      await store.journal.catchUp();
      const segments = segmentsToReclaim(store, isFlush);
      if (segments.length > 0) await this.#reclaimer.reclaim(segments);
    });
  }

  #compact(isFlush: boolean): Promise<boolean> {
    const store = this.#store;
    const { journal } = store;
    return this.#step('compact its journal', async () => {
      await journal.catchUp();
      const isUntidy = isFlush && ((await deleteOldGenerations(store.disk)) || journal.isDamaged);
      if (!isUntidy && journal.deadBytes <= allowedDeadJournal(store, isFlush)) return;
      let isUnfinished = await compact(store, this.#pacer);
      // Power loss can undo seals, which leaves journals several generations ahead. Each compaction passes one.
      for (let round = 1; isFlush && isUnfinished && round < FLUSH_ROUNDS; round++) {
        isUnfinished = await compact(store, this.#pacer);
      }
      // In a long run, this is how the leftovers of other processes' crashes come to be freed.
      if (!isFlush) store.needsSweep = true;
    });
  }

  #deleteGarbage(): Promise<boolean> {
    return this.#step('delete a file', () => deleteGarbage(this.#store));
  }

  /** The lock spares duplicate work and nothing more. Its holder may be dead, so overdue work goes on without it. */
  async #unlessOthersAre(work: () => Promise<void>): Promise<void> {
    const { disk } = this.#store;
    const noLock = async (): Promise<void> => {};
    const release = await disk.fs.tryLock(disk.layout.upkeepLock).catch(() => noLock);
    if (!release && !isOverdue(this.#store)) {
      if (this.#outcome === 'done') this.#outcome = 'busy';
      return;
    }
    await work();
    await release?.().catch(() => {});
  }

  async #step(doing: string, job: () => Promise<void>): Promise<boolean> {
    try {
      // A file can only be missing here because the folder was removed, which leaves nothing to tidy.
      await job().catch(ignoreMissing);
      return true;
    } catch (error) {
      this.#store.reporter.fault(error, doing);
      this.#outcome = 'failed';
      return false;
    }
  }
}
