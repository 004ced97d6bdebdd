import type { ValueFile } from '../journal/cache-index.js';
import type { Entry } from '../journal/records.js';
import type { Pacer } from '../platform/pacer.js';
import { MAX_BATCH, type Store } from '../store/store.js';
import { deleteGarbage, sweep } from './sweep.js';

/** Each time the disk is found full, the cache gives up this share of its files. */
const SHARE_PER_STEP = 0.1;
/** It keeps this share of what it had at first: if that is not enough, something else is eating the disk. */
const SHARE_KEPT = 0.5;
/** After this long without a full disk, the next one counts as new. */
const EPISODE_MILLISECONDS = 60_000;

/** Gives up whole files when the disk is full, since copying entries out of them would need room. */
export class FullDiskRelief {
  readonly #store: Store;
  readonly #pacer: Pacer;
  #floor = 0;
  #lastFullAt = -Infinity;

  constructor(store: Store, pacer: Pacer) {
    this.#store = store;
    this.#pacer = pacer;
  }

  async giveUpSpace(): Promise<void> {
    const store = this.#store;
    // It needs the journal, which may be what has no room.
    await sweep(store, this.#pacer).catch(() => {});
    const candidates = await this.#leastUsefulFirst();
    let footprint = 0;
    for (const file of store.index.files.values()) footprint += file.end;
    const now = store.clock.elapsed();
    if (now - this.#lastFullAt > EPISODE_MILLISECONDS) this.#floor = 0;
    this.#lastFullAt = now;
    this.#floor = Math.max(this.#floor, SHARE_KEPT * footprint);

    const goal = footprint * (1 - SHARE_PER_STEP) + store.garbageBytes;
    const victims: ValueFile[] = [];
    for (const file of candidates) {
      if (footprint <= goal) break;
      if (file.liveCount > 0 && footprint - file.end < this.#floor) continue;
      victims.push(file);
      footprint -= file.end;
    }
    await deleteGarbage(store, true);
    await this.#giveUp(victims);
    await deleteGarbage(store, true);
  }

  /** Segments that are mostly dead, and then the files of the least recently used entries. */
  async #leastUsefulFirst(): Promise<ValueFile[]> {
    const { index } = this.#store;
    const mostlyDead = [...index.segments].filter(({ liveBytes, end }) => liveBytes < end / 2);
    const ids = new Set(mostlyDead.sort((a, b) => a.liveBytes / a.end - b.liveBytes / b.end).map(({ id }) => id));
    let seen = 0;
    for (const { file } of index.table.frozenEntries()) {
      ids.add(file);
      if (++seen % MAX_BATCH === 0) await this.#pacer.pause();
    }
    return [...ids].flatMap((id) => this.#store.index.files.get(id) ?? []);
  }

  async #giveUp(files: ValueFile[]): Promise<void> {
    const store = this.#store;
    // If the journal has room for this, their writers move on instead of adding values that would go unreported.
    for (const { id } of files) await store.retire(id);
    // The files go before the records, which may need their room. Meanwhile the entries are plain misses.
    const entries: Entry[] = [];
    for (const file of files) {
      for (const entry of store.index.entriesIn(file)) {
        if (store.owedRemovals.hides(entry)) continue;
        store.owedRemovals.add(entry);
        entries.push(entry);
      }
    }
    for (const [i, { key, length }] of entries.entries()) {
      store.reporter.evicted({ key, size: length, reason: 'disk-full' });
      if (i % MAX_BATCH === 0) await this.#pacer.pause();
    }
    for (const file of files) {
      store.segments.forget(file.id);
      await store.disk.remove(store.disk.layout.valueFile(file));
    }
    await store.disk.allClosed();
    while (await store.recordOwedRemovals()) await this.#pacer.pause();
    for (const { id } of files) await store.retire(id);
  }
}
