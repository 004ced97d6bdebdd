import type { Entry } from './records.js';

export const PAGE_BITS = 9;
const PAGE_SLOTS = 2 ** PAGE_BITS;
const PLACE_MASK = PAGE_SLOTS - 1;

// An entry is a row of numbers, not an object: a million objects would cost twice the memory, and long GC pauses.
export const FILE = 0;
export const OFFSET = 1;
const LENGTH = 2;
const CREATED_AT = 3;
export const EXPIRES_AT = 4;
const CHECKSUM = 5;
/** The slots of its neighbours by recency. */
export const OLDER = 6;
export const NEWER = 7;
const ROW_SIZE = 8;

/** What only some entries have. */
type Extras = Pick<Entry, 'metadata' | 'tags' | 'checksums'>;

/** The entries of a run of slots. In pages, a table grows and is copied a little at a time. */
export class EntryPage {
  /** A snapshot reads this page, so only a copy of it may change. */
  isFrozen = false;
  readonly #keys: string[];
  readonly #extras: (Extras | undefined)[];
  readonly #rows: Float64Array;

  constructor(original?: EntryPage) {
    this.#keys = original ? original.#keys.slice() : new Array<string>(PAGE_SLOTS).fill('');
    this.#extras = original ? original.#extras.slice() : new Array<Extras | undefined>(PAGE_SLOTS).fill(undefined);
    this.#rows = original ? original.#rows.slice() : new Float64Array(PAGE_SLOTS * ROW_SIZE);
  }

  keyAt(slot: number): string {
    return this.#keys[slot & PLACE_MASK] as string;
  }

  cell(slot: number, column: number): number {
    return this.#rows[(slot & PLACE_MASK) * ROW_SIZE + column] as number;
  }

  setCell(slot: number, column: number, value: number): void {
    this.#rows[(slot & PLACE_MASK) * ROW_SIZE + column] = value;
  }

  entryAt(slot: number): Entry {
    const rows = this.#rows;
    const row = (slot & PLACE_MASK) * ROW_SIZE;
    const extra = this.#extras[slot & PLACE_MASK];
    return {
      key: this.keyAt(slot),
      file: rows[row + FILE] as number,
      offset: rows[row + OFFSET] as number,
      length: rows[row + LENGTH] as number,
      createdAt: rows[row + CREATED_AT] as number,
      expiresAt: rows[row + EXPIRES_AT] as number,
      metadata: extra ? extra.metadata : '',
      tags: extra ? extra.tags : '',
      checksums: extra ? extra.checksums : [rows[row + CHECKSUM] as number],
    };
  }

  store(slot: number, entry: Entry): void {
    const { metadata, tags, checksums } = entry;
    const rows = this.#rows;
    const place = slot & PLACE_MASK;
    const row = place * ROW_SIZE;
    // An overwrite keeps the string that the map of keys holds, rather than a second one like it.
    this.#keys[place] ||= entry.key;
    rows[row + FILE] = entry.file;
    rows[row + OFFSET] = entry.offset;
    rows[row + LENGTH] = entry.length;
    rows[row + CREATED_AT] = entry.createdAt;
    rows[row + EXPIRES_AT] = entry.expiresAt;
    rows[row + CHECKSUM] = checksums[0] as number;
    const hasExtras = metadata !== '' || tags !== '' || checksums.length > 1;
    this.#extras[place] = hasExtras ? { metadata, tags, checksums } : undefined;
  }

  free(slot: number): void {
    this.#keys[slot & PLACE_MASK] = '';
    this.#extras[slot & PLACE_MASK] = undefined;
    this.setCell(slot, FILE, 0);
  }
}
