import { ExpiryHeap } from './expiry-heap.js';
import type { Entry } from './records.js';

// An entry is a row of numbers, not an object: a million objects would cost twice the memory, and long GC pauses.
const FILE = 0;
const OFFSET = 1;
const LENGTH = 2;
const CREATED_AT = 3;
const EXPIRES_AT = 4;
const CHECKSUM = 5;
const ROW_SIZE = 6;

/** Slot 0 holds no entry. It closes the recency ring: its newer neighbour is the oldest entry. */
export const NO_SLOT = 0;
const INITIAL_SLOTS = 64;

/** What only some entries have. */
type Extras = Pick<Entry, 'metadata' | 'tags' | 'checksums'>;

interface Columns {
  readonly keys: string[];
  readonly extras: (Extras | undefined)[];
  rows: Float64Array;
  newer: Int32Array;
}

/** The entries by key, by recency and by expiry. A slot is an entry's number while it is in the table. */
export class EntryTable {
  readonly #slots = new Map<string, number>();
  readonly #columns: Columns = {
    keys: [''],
    extras: [undefined],
    rows: new Float64Array(INITIAL_SLOTS * ROW_SIZE),
    newer: new Int32Array(INITIAL_SLOTS),
  };
  #older = new Int32Array(INITIAL_SLOTS);
  readonly #freeSlots: number[] = [];
  readonly #expiring = new ExpiryHeap((slot) => this.#cell(slot, EXPIRES_AT));

  get count(): number {
    return this.#slots.size;
  }

  get soonestExpiry(): number {
    return this.#expiring.soonest;
  }

  slotOf(key: string): number {
    return this.#slots.get(key) ?? NO_SLOT;
  }

  at(slot: number): Entry {
    return entryAt(this.#columns, slot);
  }

  /** Zero for a free slot. */
  fileAt(slot: number): number {
    return this.#cell(slot, FILE);
  }

  /** Stores `entry` as the newest, in its key's slot or, given `NO_SLOT`, in a new one. */
  put(keySlot: number, entry: Entry): number {
    if (keySlot !== NO_SLOT) this.#detach(keySlot);
    const slot = keySlot === NO_SLOT ? this.#allocate(entry.key) : keySlot;
    const { rows, extras } = this.#columns;
    const { metadata, tags, checksums } = entry;
    const row = slot * ROW_SIZE;
    rows[row + FILE] = entry.file;
    rows[row + OFFSET] = entry.offset;
    rows[row + LENGTH] = entry.length;
    rows[row + CREATED_AT] = entry.createdAt;
    rows[row + EXPIRES_AT] = entry.expiresAt;
    rows[row + CHECKSUM] = checksums[0] as number;
    extras[slot] = metadata !== '' || tags !== '' || checksums.length > 1 ? { metadata, tags, checksums } : undefined;
    if (entry.expiresAt !== Infinity) this.#expiring.add(slot);
    this.#linkAsNewest(slot);
    return slot;
  }

  delete(slot: number): void {
    const { keys, extras, rows } = this.#columns;
    this.#detach(slot);
    this.#slots.delete(keys[slot] as string);
    keys[slot] = '';
    extras[slot] = undefined;
    rows[slot * ROW_SIZE + FILE] = 0;
    this.#freeSlots.push(slot);
  }

  touch(slot: number): void {
    this.#unlink(slot);
    this.#linkAsNewest(slot);
  }

  relocate(slot: number, file: number, offset: number): void {
    this.#columns.rows[slot * ROW_SIZE + FILE] = file;
    this.#columns.rows[slot * ROW_SIZE + OFFSET] = offset;
  }

  expired(now: number, limit: number): Entry[] {
    return this.#expiring.due(now, limit).map((slot) => this.at(slot));
  }

  /** Least recently used first. The table must not change meanwhile. */
  entries(): Iterable<Entry> {
    return entriesOf(this.#columns);
  }

  /** The entries as they are now, whatever happens later. Copying columns is fast enough to do in one step. */
  frozenEntries(): Iterable<Entry> {
    const { keys, extras, rows, newer } = this.#columns;
    return entriesOf({
      keys: keys.slice(),
      extras: extras.slice(),
      rows: rows.slice(0, keys.length * ROW_SIZE),
      newer: newer.slice(0, keys.length),
    });
  }

  /** The keys as they are now, least recently used first. */
  frozenKeys(): Iterable<string> {
    const { keys, newer } = this.#columns;
    return keysOf(keys.slice(), newer.slice(0, keys.length));
  }

  #cell(slot: number, column: number): number {
    return this.#columns.rows[slot * ROW_SIZE + column] as number;
  }

  #allocate(key: string): number {
    const columns = this.#columns;
    const slot = this.#freeSlots.pop() ?? columns.keys.length;
    if (slot === this.#older.length) {
      columns.rows = copyInto(new Float64Array(2 * slot * ROW_SIZE), columns.rows);
      columns.newer = copyInto(new Int32Array(2 * slot), columns.newer);
      this.#older = copyInto(new Int32Array(2 * slot), this.#older);
    }
    columns.keys[slot] = key;
    this.#slots.set(key, slot);
    return slot;
  }

  #detach(slot: number): void {
    this.#unlink(slot);
    if (this.#cell(slot, EXPIRES_AT) !== Infinity) this.#expiring.delete(slot);
  }

  #unlink(slot: number): void {
    const older = this.#older[slot] as number;
    const newer = this.#columns.newer[slot] as number;
    this.#columns.newer[older] = newer;
    this.#older[newer] = older;
  }

  #linkAsNewest(slot: number): void {
    const { newer } = this.#columns;
    const newest = this.#older[NO_SLOT] as number;
    newer[newest] = slot;
    newer[slot] = NO_SLOT;
    this.#older[slot] = newest;
    this.#older[NO_SLOT] = slot;
  }
}

function copyInto<T extends Float64Array | Int32Array>(larger: T, old: ArrayLike<number>): T {
  larger.set(old);
  return larger;
}

function entryAt({ keys, extras, rows }: Columns, slot: number): Entry {
  const row = slot * ROW_SIZE;
  const extra = extras[slot];
  return {
    key: keys[slot] as string,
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

function* entriesOf(columns: Columns): Generator<Entry> {
  const { newer } = columns;
  for (let slot = newer[NO_SLOT]; slot; slot = newer[slot]) yield entryAt(columns, slot);
}

function* keysOf(keys: string[], newer: Int32Array): Generator<string> {
  for (let slot = newer[NO_SLOT]; slot; slot = newer[slot]) yield keys[slot] as string;
}
