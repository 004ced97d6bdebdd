import type { CacheIndex } from '../index/cache-index.js';
import { dropRecord, type Entry, type JournalRecord } from '../records/records.js';

/** Entries that must go, but whose removal the journal could not take. This instance hides them until it can. */
export class PendingRemovals {
  readonly #entries = new Map<string, Entry>();

  get isEmpty(): boolean {
    return this.#entries.size === 0;
  }

  add(entry: Entry): void {
    this.#entries.set(entry.key, entry);
  }

  forget(key: string): void {
    if (this.#entries.size > 0) this.#entries.delete(key);
  }

  /** Compares what a move leaves unchanged, since another process may relocate the value meanwhile. */
  hides(entry: Entry): boolean {
    const pending = this.#entries.size > 0 ? this.#entries.get(entry.key) : undefined;
    return (
      pending !== undefined &&
      pending.createdAt === entry.createdAt &&
      pending.length === entry.length &&
      pending.checksums.every((checksum, block) => checksum === entry.checksums[block])
    );
  }

  /** Up to `limit` records that would carry them out. Those that no longer stand in `index` are forgotten. */
  records(index: CacheIndex, limit: number): JournalRecord[] {
    const records: JournalRecord[] = [];
    for (const key of this.#entries.keys()) {
      const entry = index.get(key);
      if (!entry || !this.hides(entry)) this.#entries.delete(key);
      else if (records.push(dropRecord(entry)) === limit) break;
    }
    return records;
  }
}
