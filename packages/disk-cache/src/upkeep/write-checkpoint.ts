import { type Checkpoint, encodeDeadRows, saveTable } from '../index/checkpoint.js';
import type { Journal, SealedState } from '../journal/journal.js';
import { type Disk, forEachFile, settleAll } from '../platform/disk.js';
import type { Generation } from '../platform/layout.js';
import type { Pacer } from '../platform/pacer.js';
import { RANKS, tableSize } from '../table/format.js';
import { writeTables } from '../table/write-tables.js';
import { type MergeAllowance, planMerge } from './merge-plan.js';

interface CheckpointParts {
  readonly disk: Disk;
  readonly journal: Journal;
  readonly pacer: Pacer;
}

/** Writes the state at a seal for the journal `generation`, which follows it. Gives whether that took effect. */
export async function writeCheckpoint(
  parts: CheckpointParts,
  sealed: SealedState,
  generation: Generation,
  allowance: MergeAllowance,
): Promise<boolean> {
  const { disk, journal } = parts;
  const paths: string[] = [];
  const deleteFiles = (): Promise<void> => forEachFile(paths, (path) => disk.remove(path)).catch(() => {});
  const checkpoint = await writeFiles(parts, sealed, generation, allowance, paths).catch(async (error: unknown) => {
    await deleteFiles();
    throw error;
  });
  // If this rejects the record may have landed all the same, so the files stay. A copy of the folder may have it too.
  const { replacements } = sealed;
  const outcomes =
    checkpoint && (await journal.append([{ type: 'checkpoint', state: JSON.stringify(checkpoint) }], replacements));
  if (!outcomes?.[0] && journal.replacements === replacements) await deleteFiles();
  return outcomes?.[0] === true;
}

/** Adds each file that it makes to `paths`. Gives `undefined` if a table turned out to be lost. */
async function writeFiles(
  { disk, pacer }: CheckpointParts,
  { state, snapshot }: SealedState,
  generation: Generation,
  allowance: MergeAllowance,
  paths: string[],
): Promise<Checkpoint | undefined> {
  const newRows = snapshot.overlay.liveRows;
  const { merged, kept, rowsPerTable } = planMerge(snapshot.tables, newRows, allowance, disk.platform.tuning);
  const nextName = (): Generation => {
    const name = { number: generation.number, id: disk.platform.randomId() };
    paths.push(disk.layout.table(name));
    return name;
  };
  const cursors = Array.from({ length: RANKS }, (_, rank) => snapshot.cursor(rank, merged));
  const rows = merged.reduce((sum, { liveRows }) => sum + liveRows, newRows);
  // So that no process has to step over the same dead rows again.
  for (const table of kept) table.findSoonestExpiry();
  const dead = encodeDeadRows(kept);
  if (dead.bytes.length > 0) paths.push(disk.layout.deadRows(generation));

  const writing = writeTables(disk, { cursors, rows, rowsPerTable, nextName }, pacer);
  await settleAll([
    writing,
    ...(dead.bytes.length > 0 ? [disk.writeWhole(disk.layout.deadRows(generation), dead.bytes)] : []),
  ]);
  if (paths.length > 0) await disk.syncFolder(disk.layout.tables);
  const written = (await writing).reverse();
  // A file that was moved while it was being written has taken the rest of its bytes with it.
  const isWhole = (path: string, size: number): boolean => size === 0 || disk.statSync(path)?.size === size;
  const areInPlace = await disk.retrying(
    () =>
      isWhole(disk.layout.deadRows(generation), dead.bytes.length) &&
      written.every((table) => isWhole(disk.layout.table(table), tableSize(table))),
  );
  if (!areInPlace || snapshot.tables.some(({ file }) => file.isLost)) return undefined;
  return {
    ...state,
    generation,
    tables: [...written, ...kept.map(saveTable)],
    deadChecksum: dead.checksum,
  };
}
