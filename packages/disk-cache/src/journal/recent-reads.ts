import type { Rows } from '../index/rows.js';
import type { JournalRecord } from '../records/records.js';

const MAX_KEYS = 256;
const MAX_CHARACTERS = 32 * 2 ** 10;
/** Fits the largest record even if every key is as long as a key can be. */
const KEYS_PER_RECORD = 128;

/** Reads that the journal has not heard of yet. They go in ahead of the next append, which keeps the order exact. */
export class RecentReads {
  #keys = new Set<string>();
  #characters = 0;

  get isEmpty(): boolean {
    return this.#keys.size === 0;
  }

  /** Gives whether there are now enough to write them down. */
  add(key: string): boolean {
    if (!this.#keys.delete(key)) this.#characters += key.length;
    this.#keys.add(key);
    return this.#keys.size >= MAX_KEYS || this.#characters >= MAX_CHARACTERS;
  }

  /** One record, or several if many readers finished at once. */
  take(rows: Rows): JournalRecord[] {
    const keys = [...this.#keys];
    this.#keys = new Set();
    this.#characters = 0;
    const records: JournalRecord[] = [];
    for (let at = 0; at < keys.length; at += KEYS_PER_RECORD) {
      const some = keys.slice(at, at + KEYS_PER_RECORD);
      records.push({
        type: 'touch',
        keys: some,
        hints: rows.tables.length > 1 ? some.map((key) => rows.hintFor(key)) : [],
      });
    }
    return records;
  }
}
