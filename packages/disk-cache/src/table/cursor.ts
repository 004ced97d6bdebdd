import type { Entry } from '../records/records.js';
import type { Table } from './table.js';
import type { TableBuilder } from './table-builder.js';

/** What the index knows of one key: an entry, or the ghost of an evicted one. */
export interface Row {
  readonly rank: number;
  /** When it was last used, on a clock that ticks once for each use. For a ghost, the number of its eviction. */
  readonly use: number;
  readonly hash: number;
  /** A ghost has none. */
  readonly entry: Entry | undefined;
  /** A row of the overlay has none. */
  readonly table: Table | undefined;
  readonly position: number;
  isDead: boolean;
}

export type EntryRow = Row & { readonly entry: Entry };

/** Steps through live rows, least recently used first. Nothing may add or kill rows meanwhile. */
export interface Cursor {
  /** Of the row it stands on; `Infinity` past the last. */
  readonly use: number;
  /** Gives `undefined` if the row is damaged. */
  row(): Row | undefined;
  copyTo(builder: TableBuilder): void;
  next(): void;
}

/** Several cursors as one. They are few, so a heap would gain nothing. */
export class MergedCursor implements Cursor {
  use = Infinity;
  readonly #cursors: Cursor[];
  #oldest: Cursor | undefined;

  constructor(cursors: Cursor[]) {
    this.#cursors = cursors.filter(({ use }) => use !== Infinity);
    this.#pick();
  }

  row(): Row | undefined {
    return this.#oldest?.row();
  }

  copyTo(builder: TableBuilder): void {
    this.#oldest?.copyTo(builder);
  }

  next(): void {
    this.#oldest?.next();
    this.#pick();
  }

  #pick(): void {
    this.use = Infinity;
    this.#oldest = undefined;
    for (const cursor of this.#cursors) {
      if (cursor.use >= this.use) continue;
      this.use = cursor.use;
      this.#oldest = cursor;
    }
  }
}
