import type { Snapshot } from '../index/snapshot.js';
import type { ValueFile } from '../index/value-files.js';
import type { Disk } from '../platform/disk.js';
import type { Pacer } from '../platform/pacer.js';
import { type Entry, MAX_BATCH } from '../records/records.js';
import type { Catalog } from '../store/catalog.js';
import type { Reporter } from '../store/reporter.js';
import type { Chore } from './chore.js';
import type { Garbage } from './garbage.js';
import type { Sweep } from './sweep.js';

/** Each time the disk is found full, the cache gives up this share of its files. */
const SHARE_PER_STEP = 0.1;
/** It keeps this share of what it had at first: if that is not enough, something else is eating the disk. */
const SHARE_KEPT = 0.5;
/** After this long without a full disk, the next one counts as new. */
const EPISODE_MILLISECONDS = 60_000;

interface FullDiskParts {
  readonly disk: Disk;
  readonly catalog: Catalog;
  readonly reporter: Reporter;
  readonly sweep: Sweep;
  readonly garbage: Garbage;
  readonly pacer: Pacer;
  /** Closes a file that is about to be deleted, so that its room is free at once. */
  closeFile(id: number): void;
}

/** Gives up whole files when the disk is full, since copying entries out of them would need room. */
export class FullDisk implements Chore {
  readonly doing = 'give up space';
  readonly #parts: FullDiskParts;
  #answeredFaults = 0;
  #floor = 0;
  #lastFullAt = -Infinity;

  constructor(parts: FullDiskParts) {
    this.#parts = parts;
  }

  get isOverdue(): boolean {
    return this.isDue();
  }

  isDue(): boolean {
    return this.#parts.reporter.fullDisks > this.#answeredFaults;
  }

  async run(): Promise<boolean> {
    const { catalog, reporter, sweep, garbage } = this.#parts;
    try {
      // These need the journal, which may be what has no room.
      await sweep.run('background').catch(() => {});
      const garbageBytes = [...catalog.index.files.garbage.values()].reduce((sum, { end }) => sum + end, 0);
      await garbage.deleteAll(true).catch(() => {});
      const snapshot = catalog.index.snapshot();
      try {
        await this.#giveUp(await this.#pickFiles(snapshot, garbageBytes));
      } finally {
        snapshot.release();
      }
      await garbage.deleteAll(true);
      return true;
    } finally {
      this.#answeredFaults = reporter.fullDisks;
    }
  }

  async #pickFiles(snapshot: Snapshot, freedBytes: number): Promise<ValueFile[]> {
    const { disk, catalog, pacer } = this.#parts;
    const { files } = catalog.index;
    let footprint = files.packedBytes + files.wastedBytes + files.blobBytes;
    const now = disk.clock.elapsed();
    if (now - this.#lastFullAt > EPISODE_MILLISECONDS) this.#floor = 0;
    this.#lastFullAt = now;
    this.#floor = Math.max(this.#floor, SHARE_KEPT * footprint);

    const goal = footprint * (1 - SHARE_PER_STEP) + freedBytes;
    const picked = new Map<number, ValueFile>();
    let seen = 0;
    for (const file of this.#leastUsefulFirst(snapshot)) {
      if (footprint <= goal) break;
      if (++seen % MAX_BATCH === 0) await pacer.pause();
      const isEmpty = files.get(file.id)?.liveCount === 0;
      if (picked.has(file.id) || (!isEmpty && footprint - file.end < this.#floor)) continue;
      picked.set(file.id, file);
      footprint -= file.end;
    }
    return [...picked.values()];
  }

  /** Segments that are mostly dead, and then the files of the least recently used entries. */
  *#leastUsefulFirst(snapshot: Snapshot): Generator<ValueFile> {
    const { files } = this.#parts.catalog.index;
    const mostlyDead = [...files.segments.values()].filter(({ liveBytes, end }) => liveBytes < end / 2);
    yield* mostlyDead.sort((a, b) => a.liveBytes / a.end - b.liveBytes / b.end);
    for (const entry of snapshot.entries()) yield files.fileOf(entry);
  }

  async #giveUp(files: ValueFile[]): Promise<void> {
    const { disk, catalog, reporter, pacer } = this.#parts;
    // If the journal has room for this, their writers move on instead of adding values that would go unreported.
    for (const { id } of files) await catalog.retire(id);
    // The files go before the records, which may need their room. Meanwhile the entries are plain misses.
    const snapshot = catalog.index.snapshot();
    try {
      let seen = 0;
      for (const entry of snapshot.entriesIn(new Set(files.map(({ id }) => id)))) {
        if (entry && this.#hide(entry)) reporter.evicted({ key: entry.key, size: entry.length, reason: 'disk-full' });
        if (++seen % MAX_BATCH === 0) await pacer.pause();
      }
    } finally {
      snapshot.release();
    }
    for (const file of files) {
      this.#parts.closeFile(file.id);
      await disk.remove(disk.layout.valueFile(file));
    }
    await disk.allClosed();
    while (await catalog.recordPendingRemovals()) await pacer.pause();
    for (const { id } of files) await catalog.retire(id);
  }

  /** Gives whether the entry was there to be seen. */
  #hide(entry: Entry): boolean {
    const { index, pendingRemovals } = this.#parts.catalog;
    if (!index.holds(entry) || pendingRemovals.hides(entry)) return false;
    pendingRemovals.add(entry);
    return true;
  }
}
