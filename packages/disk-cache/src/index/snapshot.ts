import { whenCollected } from '../platform/when-collected.js';
import type { Entry } from '../records/records.js';
import { type Cursor, MergedCursor, type Row } from '../table/cursor.js';
import { ENTRY_RANKS } from '../table/format.js';
import type { Table } from '../table/table.js';
import type { TableFile } from '../table/table-file.js';
import type { TableFiles } from '../table/table-files.js';
import type { FrozenOverlay } from './overlay.js';
import { entriesOf } from './policy.js';
import { cursorOver, type Rows } from './rows.js';

/** The rows at one instant, to be read across pauses while the index moves on. Release it afterwards. */
export class Snapshot {
  readonly tables: readonly Table[];
  readonly overlay: FrozenOverlay;
  readonly release: () => void;

  constructor(rows: Rows, pool: TableFiles) {
    this.tables = rows.tables.map((table) => table.copy());
    this.overlay = rows.overlay.freeze();
    this.release = pin(
      this,
      pool,
      this.tables.map(({ file }) => file),
    );
  }

  /** Over the overlay and `tables`. */
  cursor(rank: number, tables: readonly Table[] = this.tables): Cursor {
    return cursorOver(this.overlay, tables, rank);
  }

  /** Least recently used first. */
  *entries(): Generator<Entry> {
    const cursors = Array.from({ length: ENTRY_RANKS }, (_, rank) => this.cursor(rank));
    for (const { entry } of entriesOf(new MergedCursor(cursors))) yield entry;
  }

  /** The entries whose values lie in these files. It gives `undefined` now and then, as a chance to pause. */
  *entriesIn(files: ReadonlySet<number>): Generator<Entry | undefined> {
    const chosen = ({ entry }: Row): Entry | undefined => (entry && files.has(entry.file) ? entry : undefined);
    for (const row of this.overlay.rows()) yield chosen(row);
    for (const table of this.tables) {
      // For so many files, the searches would cost more than reading every row.
      if (files.size > table.liveRows / 4) {
        for (let rank = 0; rank < ENTRY_RANKS; rank++)
          for (const row of entriesOf(table.cursor(rank))) yield chosen(row);
        continue;
      }
      for (const id of files) {
        for (const { entry } of table.rowsIn(id)) yield entry;
        yield undefined;
      }
    }
  }
}

/** Keeps the files open until the function that it gives is called, or `holder` is dropped unfinished. */
function pin(holder: object, pool: TableFiles, files: TableFile[]): () => void {
  for (const file of files) pool.retain(file);
  const releaseFiles = (): void => {
    for (const file of files.splice(0)) pool.release(file);
  };
  const cancel = files.length > 0 ? whenCollected(holder, releaseFiles) : undefined;
  return () => {
    cancel?.();
    releaseFiles();
  };
}
