import { entrySize, type RowSummary } from '../records/records.js';
import { type Cursor, type EntryRow, MergedCursor, type Row } from '../table/cursor.js';
import { hashKey } from '../table/format.js';
import type { Table } from '../table/table.js';
import { Overlay } from './overlay.js';

/** A read is followed by a touch, and a removal often by a look, so rows just read from tables are kept a while. */
const REMEMBERED_ROWS = 1024;

/** All the index's rows: those of the tables that are not dead, and those of the overlay. A key has one at most. */
export class Rows {
  readonly seed: number;
  /** Newest first. */
  tables: Table[];
  overlay = new Overlay();
  /** By the low bits of their hashes. */
  #remembered = new Array<Row | undefined>(REMEMBERED_ROWS).fill(undefined);

  constructor(seed: number, tables: Table[]) {
    this.seed = seed;
    this.tables = tables;
  }

  /** No entry expires sooner. */
  get soonestExpiry(): number {
    let soonest = this.overlay.soonestExpiry;
    for (const table of this.tables) soonest = Math.min(soonest, table.soonestExpiry);
    return soonest;
  }

  hash(key: string): number {
    return hashKey(key, this.seed);
  }

  /** A `hint` from `hintFor`, in any process, only saves searching the other tables. */
  find(key: string, knownHash?: number, hint = 0): EntryRow | undefined {
    const recent = this.overlay.find(key);
    if (recent || this.tables.length === 0) return recent;
    const hash = knownHash ?? this.hash(key);
    const kept = this.#remembered[hash & (REMEMBERED_ROWS - 1)];
    if (kept?.hash === hash && kept.entry?.key === key && !kept.table?.isDead(kept.position)) return kept as EntryRow;
    const row = (hint > 0 && this.tables[hint - 1]?.find(hash, key)) || this.#findInTables(hash, key);
    if (row) this.#remembered[hash & (REMEMBERED_ROWS - 1)] = row;
    return row as EntryRow | undefined;
  }

  /** Says which table a key was lately found in. It reads nothing. */
  hintFor(key: string): number {
    const table = this.#remembered[this.hash(key) & (REMEMBERED_ROWS - 1)]?.table;
    return table ? this.tables.indexOf(table) + 1 : 0;
  }

  /** For the put that is about to replace `key`, if its row is in a table. It may read one. */
  summaryOf(key: string): RowSummary | undefined {
    const row = this.find(key);
    if (!row?.table) return undefined;
    const { table, position, use, entry } = row;
    const [rowLength, size] = [table.rowLength(position), entrySize(entry)];
    return { table: table.file.shape.id, position, rowLength, use, size, file: entry.file, length: entry.length };
  }

  /** The table of a summary's row, if that row is still live here. */
  tableOf({ table: id, position }: RowSummary): Table | undefined {
    for (const table of this.tables) {
      if (table.file.shape.id === id) return table.holdsEntryAt(position) ? table : undefined;
    }
    return undefined;
  }

  findGhost(hash: number): Row | undefined {
    return this.overlay.findGhost(hash) ?? this.#findInTables(hash, undefined);
  }

  /** Adds a row to the overlay, in place of its key's `old` one. */
  put(old: Row | undefined, { rank, use, hash, entry }: Pick<Row, 'rank' | 'use' | 'hash' | 'entry'>): void {
    old?.table?.kill(old.position);
    this.overlay.add(
      { rank, use, hash, entry, table: undefined, position: 0, isDead: false },
      old?.table ? undefined : old,
    );
  }

  kill(row: Row): void {
    if (row.table) row.table.kill(row.position);
    else this.overlay.kill(row);
  }

  /** Keeps only these tables. */
  keepTables(tables: Table[]): void {
    this.tables = tables;
    this.#remembered.fill(undefined);
  }

  clear(): void {
    this.keepTables([]);
    this.overlay = new Overlay();
  }

  cursor(rank: number): Cursor {
    return cursorOver(this.overlay, this.tables, rank);
  }

  *expired(now: number): Generator<EntryRow> {
    for (const table of this.tables) {
      for (const position of table.expired(now)) {
        const row = table.rowAt(position);
        if (row) yield row as EntryRow;
      }
    }
    yield* this.overlay.expired(now);
  }

  countExpired(now: number): number {
    let count = 0;
    for (const source of [...this.tables, this.overlay]) {
      for (const _ of source.expired(now)) count++;
    }
    return count;
  }

  #findInTables(hash: number, key: string | undefined): Row | undefined {
    for (const table of this.tables) {
      const row = table.find(hash, key);
      if (row) return row;
    }
    return undefined;
  }
}

export function cursorOver(overlay: Pick<Overlay, 'cursors'>, tables: readonly Table[], rank: number): Cursor {
  return new MergedCursor([...overlay.cursors(rank), ...tables.map((table) => table.cursor(rank))]);
}
