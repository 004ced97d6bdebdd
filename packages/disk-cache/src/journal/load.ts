// Builds an index from what is on disk. It costs the journal's tail, and nothing that grows with the cache.
import { type Checkpoint, readDeadRows } from '../index/checkpoint.js';
import type { Generation } from '../platform/layout.js';
import type { Steps } from '../platform/pacer.js';
import { Table } from '../table/table.js';
import { type Format1File, listFormat1, readFormat1 } from './format-1.js';
import { type Base, findBase, isSameBase, listJournals, unsteadyJournal } from './generations.js';
import { JournalFile } from './journal-file.js';
import { Replay, type ReplayContext } from './replay.js';

/** Each retry means that another process compacted or wiped the cache meanwhile, so this many mean a fault. */
const MAX_ATTEMPTS = 50;

/** With no replay there is no cache. `brokenAt` is then the newest journal left of one that lacks its last changes. */
export interface Loaded {
  readonly replay?: Replay;
  readonly brokenAt?: Generation | undefined;
}

export function* load(context: ReplayContext): Steps<Loaded> {
  const { disk } = context;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const base = yield* findBase(disk);
    const loaded = yield* base ? loadFrom(context, base) : loadFormat1(context);
    if (loaded) return loaded;
  }
  throw unsteadyJournal();
}

/** Gives `undefined` if the base has changed meanwhile. */
function* loadFrom(context: ReplayContext, base: Base): Steps<Loaded | undefined> {
  const { disk } = context;
  const { tables, missing, isDamaged } = openTables(context, base.checkpoint);
  const replay = new Replay(context, base, tables);
  let isLoaded = false;
  try {
    const file = JournalFile.open(disk, base.generation);
    if (!file) return undefined;
    replay.file = file;
    replay.hasDamage = isDamaged || base.start === 'lost';
    if (base.start === 'format 1' && !(yield* applyFormat1(context, replay))) return undefined;
    // A file that is missing may have been deleted by a compaction, and one that is there made again by a slow process.
    if (!isSameBase(yield* findBase(disk), base)) return undefined;
    for (const table of missing) table.file.markLost();

    isLoaded = yield* replay.advance(false);
    if (isLoaded) return { replay };
    if (replay.file.isLost) return undefined;
    const { successor } = replay.file;
    if (successor && disk.fs.statSync(disk.layout.journal(successor))) return undefined;
    // The journal that a seal names was deleted from outside, and with it perhaps the removal of what is still here.
    const brokenAt = listJournals(disk).at(-1);
    return isSameBase(yield* findBase(disk), base) ? { brokenAt } : undefined;
  } finally {
    if (!isLoaded) replay.close();
  }
}

/** `missing` are the tables that cannot be used, unless that is because a compaction has replaced them. */
export function openTables(
  { disk, tableFiles }: Pick<ReplayContext, 'disk' | 'tableFiles'>,
  checkpoint: Checkpoint | undefined,
): { tables: Table[]; missing: Table[]; isDamaged: boolean } {
  if (!checkpoint) return { tables: [], missing: [], isDamaged: false };
  const { bitmaps, isDamaged } = readDeadRows(disk, checkpoint);
  const tables = checkpoint.tables.map((saved) => {
    const { deadRows, deadBytes, expiryStart, soonestExpiry } = saved;
    return new Table(
      tableFiles.acquire(saved),
      { deadRows, deadBytes, expiryStart, soonestExpiry },
      bitmaps?.get(saved),
    );
  });
  try {
    // Without its bitmap a table would bring back what was removed.
    return {
      tables,
      missing: tables.filter(({ file, state }) => !file.open() || (!bitmaps && state.deadRows > 0)),
      isDamaged,
    };
  } catch (error) {
    for (const { file } of tables) tableFiles.release(file);
    throw error;
  }
}

/** Gives false if a listed file could not be opened. Only the next listing can tell whether it has really gone. */
function* applyFormat1({ disk }: ReplayContext, replay: Replay): Steps<boolean> {
  const { index } = replay;
  const files = listFormat1(disk, true);
  const last = yield* readFormat1(disk, files, replay.visit);
  if (!last && files.length > 0) return false;
  last?.file.close();
  // Its journal ends in the migration's seal. If not, a part is missing, and what is left may have been removed.
  if (!last?.file.successor) index.apply({ type: 'clear' });
  replay.hasDamage ||= !last || last.skippedBytes + last.file.skippedBytes > 0;
  for (const { id } of index.files.tracked()) index.files.retire(id);
  return true;
}

/** A cache that has not been migrated is served as it is. */
function* loadFormat1(context: ReplayContext): Steps<Loaded | undefined> {
  const { disk } = context;
  const files = listFormat1(disk);
  if (files.length === 0) return listJournals(disk).some(({ kind }) => kind === 'journal') ? undefined : {};
  const replay = new Replay(context, undefined, []);
  const last = yield* readFormat1(disk, files, replay.visit);
  if (!last) return undefined;
  replay.file = last.file;
  replay.hasDamage = last.skippedBytes > 0;
  let isLoaded = false;
  try {
    isLoaded = pathsOf(listFormat1(disk)) === pathsOf(files) && !(yield* findBase(disk));
    return isLoaded ? { replay } : undefined;
  } finally {
    if (!isLoaded) replay.close();
  }
}

function pathsOf(files: Format1File[]): string {
  return files.map(({ path }) => path).join('\0');
}
