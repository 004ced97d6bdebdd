import type { Entry } from '../records/records.js';
import type { Cursor, EntryRow, Row } from './cursor.js';
import { EXPIRES_AT, FILE, HASH, LENGTH, MAX_ROWS, OFFSET, POSITION_BITS, SLOT_WORDS, USE } from './format.js';
import type { TableBuilder } from './table-builder.js';
import type { TableFile } from './table-file.js';

/** About what a row takes in the two copies of the directory. */
const DIRECTORY_BYTES_PER_ROW = 88;

/** What changes about a table, besides which rows are dead. A checkpoint keeps it. */
export interface TableState {
  deadRows: number;
  deadBytes: number;
  /** All rows before this place in the list by expiry are dead. */
  expiryStart: number;
  /** No live row expires sooner. 0 if none expires. */
  soonestExpiry: number;
}

/** A table file, and which of its rows are dead: replaced, removed, or used since and so held elsewhere. */
export class Table {
  readonly file: TableFile;
  readonly state: TableState;
  /** One bit for each row. */
  readonly dead: Uint8Array;
  /** By rank: where it starts, and where its live rows may start. */
  readonly #rankStarts: number[] = [0];
  readonly #firstLive: number[];

  constructor(file: TableFile, state: TableState, dead: Uint8Array = new Uint8Array(bitmapSize(file.sections.rows))) {
    this.file = file;
    this.state = state;
    this.dead = dead;
    for (const count of file.shape.ranks) this.#rankStarts.push((this.#rankStarts.at(-1) as number) + count);
    this.#firstLive = this.#rankStarts.slice();
  }

  get liveRows(): number {
    return this.file.sections.rows - this.state.deadRows;
  }

  get liveBytes(): number {
    return this.liveRows === 0 ? 0 : Math.max(0, this.file.size - this.state.deadBytes);
  }

  get soonestExpiry(): number {
    return this.state.soonestExpiry || Infinity;
  }

  copy(): Table {
    return new Table(this.file, { ...this.state }, new Uint8Array(this.dead));
  }

  isDead(position: number): boolean {
    return ((this.dead[position >> 3] as number) & (1 << (position & 7))) !== 0;
  }

  /** Whether the row is live, and an entry. It reads nothing. */
  holdsEntryAt(position: number): boolean {
    return position < this.file.sections.entries && !this.file.isLost && !this.isDead(position);
  }

  rowLength(position: number): number {
    return this.file.word(position * SLOT_WORDS + LENGTH);
  }

  rankAt(position: number): number {
    let rank = 0;
    while (position >= (this.#rankStarts[rank + 1] as number)) rank++;
    return rank;
  }

  kill(position: number, rowLength: number = this.rowLength(position)): void {
    (this.dead[position >> 3] as number) |= 1 << (position & 7);
    this.state.deadRows++;
    this.state.deadBytes += DIRECTORY_BYTES_PER_ROW + rowLength;
  }

  /** The live row of `key`, or with no key the live ghost that has this hash. */
  find(hash: number, key: string | undefined): Row | undefined {
    const { file } = this;
    const { buckets, bucketCount, entries } = file.sections;
    for (let bucket = file.sections.firstBucket(hash); ; bucket = bucket + 1 === bucketCount ? 0 : bucket + 1) {
      const word = file.word(buckets + bucket);
      if (word === 0) return undefined;
      if ((word & ~MAX_ROWS) !== hash << POSITION_BITS) continue;
      const position = (word & MAX_ROWS) - 1;
      if (position < entries !== (key !== undefined) || this.isDead(position)) continue;
      if (file.word(position * SLOT_WORDS + HASH) !== hash) continue;
      const row = this.rowAt(position);
      if (row && row.entry?.key === key) return row;
    }
  }

  /** A row that turns out damaged is killed, lest it be read some other time, after its key was removed. */
  rowAt(position: number): Row | undefined {
    const { file } = this;
    const slot = position * SLOT_WORDS;
    let entry: Entry | undefined;
    if (position < file.sections.entries) {
      entry = file.entry(file.word(slot + OFFSET), file.word(slot + LENGTH));
      if (!entry) return void this.kill(position);
    }
    return {
      rank: this.rankAt(position),
      use: file.wide(slot + USE),
      hash: file.word(slot + HASH),
      entry,
      table: this,
      position,
      isDead: false,
    };
  }

  cursor(rank: number): Cursor {
    const end = this.#rankStarts[rank + 1] as number;
    this.#firstLive[rank] = this.nextLive(this.#firstLive[rank] as number, end);
    return new TableCursor(this, this.#firstLive[rank], end);
  }

  /** The first live position from `position` on, or `end`. */
  nextLive(position: number, end: number): number {
    let at = position;
    while (at < end && this.isDead(at)) at = this.dead[at >> 3] === 0xff ? (at | 7) + 1 : at + 1;
    return Math.min(at, end);
  }

  /** The positions of the live rows that have expired by `now`, soonest first. */
  *expired(now: number): Generator<number> {
    if (this.soonestExpiry > now) return;
    this.findSoonestExpiry();
    const { file } = this;
    for (let place = this.state.expiryStart; place < file.shape.expiring && !file.isLost; place++) {
      const position = file.word(file.sections.byExpiry + place);
      if (this.isDead(position)) continue;
      if (file.wide(position * SLOT_WORDS + EXPIRES_AT) > now) return;
      yield position;
    }
  }

  findSoonestExpiry(): void {
    const { file, state } = this;
    for (; state.expiryStart < file.shape.expiring && !file.isLost; state.expiryStart++) {
      const position = file.word(file.sections.byExpiry + state.expiryStart);
      if (this.isDead(position)) continue;
      state.soonestExpiry = file.wide(position * SLOT_WORDS + EXPIRES_AT);
      return;
    }
    state.soonestExpiry = 0;
  }

  /** The live rows whose values lie in the value file `id`. */
  *rowsIn(id: number): Generator<EntryRow> {
    const { file } = this;
    const { byFile, entries } = file.sections;
    const wanted = id >>> 0;
    const fileAt = (place: number): number => file.word(file.word(byFile + place) * SLOT_WORDS + FILE) >>> 0;
    let place = 0;
    for (let end = entries; place < end; ) {
      const middle = (place + end) >> 1;
      if (fileAt(middle) < wanted) place = middle + 1;
      else end = middle;
    }
    for (; place < entries && fileAt(place) === wanted; place++) {
      const position = file.word(byFile + place);
      const row = this.isDead(position) ? undefined : this.rowAt(position);
      if (row?.entry?.file === id) yield row as EntryRow;
    }
  }
}

export function bitmapSize(rows: number): number {
  return (rows + 7) >> 3;
}

class TableCursor implements Cursor {
  use = Infinity;
  readonly #table: Table;
  readonly #end: number;
  #position: number;

  constructor(table: Table, position: number, end: number) {
    this.#table = table;
    this.#end = end;
    this.#position = position;
    this.#look();
  }

  row(): Row | undefined {
    return this.#table.rowAt(this.#position);
  }

  copyTo(builder: TableBuilder): void {
    builder.copy(this.#table.file, this.#position);
  }

  next(): void {
    this.#position = this.#table.nextLive(this.#position + 1, this.#end);
    this.#look();
  }

  #look(): void {
    const { file } = this.#table;
    const use = this.#position < this.#end ? file.wide(this.#position * SLOT_WORDS + USE) : Infinity;
    this.use = file.isLost ? Infinity : use;
  }
}
