// A checkpoint is a record that holds the index's state and names its tables, and a file that says which rows are dead.
import { crc32 } from 'node:zlib';
import type { Disk } from '../platform/disk.js';
import type { Generation } from '../platform/layout.js';
import { Sections, type TableShape } from '../table/format.js';
import { bitmapSize, type Table, type TableState } from '../table/table.js';
import type { IndexState } from './cache-index.js';

export type SavedTable = TableShape & TableState;

export interface Checkpoint extends IndexState {
  /** The journal at whose start this was the state. In any other, the record is void. */
  readonly generation: Generation;
  /** Newest first. */
  readonly tables: readonly SavedTable[];
  /** The CRC-32 of the bitmaps. */
  readonly deadChecksum: number;
}

export interface DeadRows {
  /** One for each table that has dead rows. `undefined` if the file is gone or both of its copies are damaged. */
  readonly bitmaps: Map<SavedTable, Uint8Array> | undefined;
  readonly isDamaged: boolean;
}

/** Gives `undefined` unless `json` is a checkpoint for `generation`. */
export function parseCheckpoint(json: string, generation: Generation): Checkpoint | undefined {
  try {
    const checkpoint = JSON.parse(json) as Checkpoint;
    const isOwn = checkpoint.generation.number === generation.number && checkpoint.generation.id === generation.id;
    return isOwn && Array.isArray(checkpoint.tables) ? checkpoint : undefined;
  } catch {
    return undefined;
  }
}

export function saveTable({ file, state }: Table): SavedTable {
  const { number, id, ranks, rowBytes, expiring } = file.shape;
  return { number, id, ranks, rowBytes, expiring, ...state };
}

/** The content of the file of dead rows, which is empty if there are none, and its checksum. */
export function encodeDeadRows(tables: readonly Table[]): { bytes: Buffer; checksum: number } {
  const copy = Buffer.concat(tables.filter(({ state }) => state.deadRows > 0).map(({ dead }) => dead));
  return { bytes: Buffer.concat([copy, copy]), checksum: crc32(copy) };
}

export function readDeadRows(disk: Disk, checkpoint: Checkpoint): DeadRows {
  const tables = checkpoint.tables.filter(({ deadRows }) => deadRows > 0);
  if (tables.length === 0) return { bitmaps: new Map(), isDamaged: false };
  const fd = disk.openToRead(disk.layout.deadRows(checkpoint.generation));
  if (fd === undefined) return { bitmaps: undefined, isDamaged: true };
  try {
    const sizes = tables.map((table) => bitmapSize(new Sections(table).rows));
    const bytes = new Uint8Array(sizes.reduce((sum, size) => sum + size, 0));
    const copy = [0, 1].findIndex(
      (n) => disk.readFullySync(fd, bytes, n * bytes.length) && crc32(bytes) === checkpoint.deadChecksum,
    );
    if (copy === -1) return { bitmaps: undefined, isDamaged: true };
    let end = 0;
    const bitmaps = tables.map((table, i): [SavedTable, Uint8Array] => {
      const start = end;
      end += sizes[i] as number;
      return [table, bytes.subarray(start, end)];
    });
    return { bitmaps: new Map(bitmaps), isDamaged: copy > 0 };
  } finally {
    disk.closeSync(fd);
  }
}
