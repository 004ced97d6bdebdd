import type { Disk } from '../platform/disk.js';
import type { Generation } from '../platform/layout.js';
import type { Pacer } from '../platform/pacer.js';
import type { Cursor } from './cursor.js';
import type { TableShape } from './format.js';
import type { TableState } from './table.js';
import { TableBuilder } from './table-builder.js';

/** Rows between two chances to pause. */
const STEP = 128;

export interface TableSource {
  /** One for each rank. */
  readonly cursors: readonly Cursor[];
  /** No fewer than the cursors have. */
  readonly rows: number;
  readonly rowsPerTable: number;
  /** Called before each file is made. */
  nextName(): Generation;
}

/** Writes the cursors' rows to new tables, and syncs those. Their names are durable once their folder is synced. */
export async function writeTables(disk: Disk, source: TableSource, pacer: Pacer): Promise<(TableShape & TableState)[]> {
  const tables: (TableShape & TableState)[] = [];
  for (let left = source.rows; source.cursors.some(({ use }) => use !== Infinity); ) {
    const builder = new TableBuilder(Math.max(1, Math.min(left, source.rowsPerTable)));
    const name = source.nextName();
    const table = await disk.withFile(disk.layout.table(name), 'create', async (fd) => {
      let position = 0;
      const write = async (bytes: Buffer): Promise<void> => {
        await disk.writeFully(fd, bytes, position);
        position += bytes.length;
      };
      for (const [rank, cursor] of source.cursors.entries()) {
        builder.rank = rank;
        while (copySome(cursor, builder)) await (builder.hasPiece ? write(builder.takePiece()) : pacer.pause());
      }
      await write(builder.takePiece());
      const { shape, soonestExpiry, directory } = await pacer.run(builder.finish(name));
      await write(directory);
      await write(directory);
      await disk.fs.sync(fd);
      return { ...shape, deadRows: 0, deadBytes: 0, expiryStart: 0, soonestExpiry };
    });
    tables.push(table);
    for (const count of table.ranks) left -= count;
  }
  return tables;
}

/** Gives whether there is more to copy. */
function copySome(cursor: Cursor, builder: TableBuilder): boolean {
  for (let i = 0; cursor.use !== Infinity && !builder.isFull; i++) {
    if (i === STEP || builder.hasPiece) return true;
    cursor.copyTo(builder);
    cursor.next();
  }
  return false;
}
