// Which tables a compaction writes again. Each rewrites a bounded share of the index, however large that is.
import type { CacheIndex } from '../index/cache-index.js';
import type { Tuning } from '../platform/platform.js';
import { MAX_ROWS } from '../table/format.js';
import type { Table } from '../table/table.js';

/** A lookup tries each table, and a compaction takes as long as its largest one. */
const FULL_TABLES = 6;
/** About what a row with a short key takes. Rows are weighed in bytes, since metadata can make them large. */
const USUAL_ROW_SIZE = 176;
/** A table is merged with newer rows once there are this share as many of those. */
const MERGE_SHARE = 0.5;
/** A table that is this much smaller than a full one is always merged. */
const NEGLIGIBLE = 1 / 64;
// What the bound on disk use in docs/guarantees.md leaves for dead rows: for each entry, less this for each ghost.
const SPARE_BYTES_PER_ENTRY = 96;
const BYTES_PER_GHOST = 80;

export interface MergeAllowance {
  /** Past this, the emptiest table is written again. */
  readonly deadBytes: number;
  /** Only tiny tables are merged, unless there are too many. */
  readonly isHurried: boolean;
}

export interface MergePlan {
  readonly merged: Table[];
  readonly kept: Table[];
  readonly rowsPerTable: number;
}

/** Bytes of dead rows that may lie in tables. */
export function allowedDeadRows(index: CacheIndex, { journalSlack }: Tuning, isThorough: boolean): number {
  const live = sum(index.rows.tables, (table) => table.liveBytes);
  if (!isThorough) return live + journalSlack;
  const spare = SPARE_BYTES_PER_ENTRY * index.count - BYTES_PER_GHOST * index.ghostCount;
  return Math.max(0, Math.min(live, spare)) + journalSlack / 8;
}

export function planMerge(
  tables: readonly Table[],
  newRows: number,
  allowance: MergeAllowance,
  tuning: Tuning,
): MergePlan {
  const living = tables.filter(({ liveRows }) => liveRows > 0);
  const allRows = newRows + sum(living, (table) => table.liveRows);
  const rowsPerTable = Math.min(MAX_ROWS, Math.max(tuning.minTableRows, Math.ceil(allRows / FULL_TABLES)));
  const smallestFull = tuning.minTableRows * USUAL_ROW_SIZE;
  const maxBytes = Math.max(smallestFull, sum(living, (table) => table.liveBytes) / FULL_TABLES);

  const merged = new Set(living.filter(({ file }) => file.needsRewrite));
  if (sum(living, deadBytes) > allowance.deadBytes) {
    const [emptiest] = living.toSorted((a, b) => a.liveBytes / a.file.size - b.liveBytes / b.file.size);
    if (emptiest) merged.add(emptiest);
  }
  let rows = newRows + sum([...merged], (table) => table.liveRows);
  let bytes = newRows * USUAL_ROW_SIZE + sum([...merged], (table) => table.liveBytes);
  for (const table of living.filter((other) => !merged.has(other)).sort((a, b) => a.liveBytes - b.liveBytes)) {
    const isWorthIt =
      table.liveBytes <= Math.max(allowance.isHurried ? 0 : bytes / MERGE_SHARE, NEGLIGIBLE * smallestFull) ||
      living.length - merged.size > maxTables(allRows);
    if (!isWorthIt || rows + table.liveRows > rowsPerTable || bytes + table.liveBytes > maxBytes) break;
    merged.add(table);
    rows += table.liveRows;
    bytes += table.liveBytes;
  }
  return { merged: [...merged], kept: living.filter((table) => !merged.has(table)), rowsPerTable };
}

/** Past this, the smallest are merged whatever their sizes. */
function maxTables(rows: number): number {
  return 2 * Math.max(FULL_TABLES, rows / MAX_ROWS) + 4;
}

function deadBytes({ file, liveBytes }: Table): number {
  return file.size - liveBytes;
}

function sum<T>(items: readonly T[], measure: (item: T) => number): number {
  return items.reduce((total, item) => total + measure(item), 0);
}
