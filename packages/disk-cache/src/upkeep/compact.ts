import { join } from 'node:path';
import { encodeCheckpoint } from '../journal/checkpoint.js';
import { compareGenerations, listGenerations } from '../journal/generations.js';
import type { Disk } from '../platform/disk.js';
import { ignoreMissing, isMissing } from '../platform/errors.js';
import { type Generation, stagedPath } from '../platform/layout.js';
import type { Pacer } from '../platform/pacer.js';
import type { Store } from '../store/store.js';

const MAX_ATTEMPTS = 3;

/**
 * Moves every process on to a new journal file, writes the state between the two, and deletes what came before.
 * Gives whether a journal is left that no checkpoint has reached.
 */
export async function compact(store: Store, pacer: Pacer): Promise<boolean> {
  const { disk, journal } = store;
  await journal.catchUp();
  const current = journal.generation;
  if (!current) return false;
  const next: Generation = { number: current.number + 1, id: disk.platform.randomId() };
  try {
    // The file comes before the seal that names it, so nobody who follows a seal has to make one.
    if (!(await createSuccessor(store, current, next))) return deleteOldGenerations(disk);
    await disk.syncFolder(disk.layout.journals);
  } catch (error) {
    await disk.remove(disk.layout.journal(next)).catch(() => {});
    throw error;
  }
  await journal.seal(current, next.id);

  const won = store.wonSeal;
  store.wonSeal = undefined;
  if (won?.successor.id === next.id) {
    // A later compaction may delete the unfinished file, and then this checkpoint is not needed.
    await disk.publish(disk.layout.checkpoint(next), await encodeCheckpoint(won.snapshot, pacer)).catch(ignoreMissing);
  } else if (journal.generation?.id === current.id) {
    // The seal was torn, so nobody can be in the new file.
    await disk.remove(disk.layout.journal(next));
  }
  return deleteOldGenerations(disk);
}

/**
 * Gives false if `current` has ended meanwhile. In a folder that was removed and made again, the new journal would pass
 * for the start of a second cache. So it is made under a name that nobody loads, which a later removal takes with it.
 */
async function createSuccessor({ disk, journal }: Store, current: Generation, next: Generation): Promise<boolean> {
  const staged = stagedPath(disk.layout.checkpoint(next));
  for (let attempt = 1; ; attempt++) {
    try {
      await disk.withFile(staged, 'create', () => {});
      await journal.catchUp();
      if (journal.generation !== current) return false;
      await disk.retrying(() => disk.fs.rename(staged, disk.layout.journal(next)));
      return true;
    } catch (error) {
      // Another process may have taken the file for a leftover.
      if (!isMissing(error) || attempt === MAX_ATTEMPTS) throw error;
    } finally {
      await disk.remove(staged).catch(() => {});
    }
  }
}

/** Deletes what the newest checkpoint has made needless. Gives whether a compaction was left unfinished. */
export async function deleteOldGenerations(disk: Disk): Promise<boolean> {
  const { files, base } = await listGenerations(disk);
  if (!base) return false;
  const hasJournal = (generation: Generation): boolean =>
    files.some((file) => file.kind === 'journal' && compareGenerations(file, generation) === 0);
  const needless = files.filter((file) =>
    file.number <= base.number
      ? compareGenerations(file, base) !== 0 || file.kind === 'unfinished'
      : file.kind !== 'journal' && !hasJournal(file),
  );
  if (needless.length > 0) {
    // The checkpoint's writer may not have lived to sync its name.
    await disk.syncFolder(disk.layout.journals);
    // Oldest first: a reader takes a gap behind an existing file for damage.
    for (const { name } of needless) await disk.remove(join(disk.layout.journals, name));
  }
  return files.some((file) => file.number > base.number && hasJournal(file));
}
