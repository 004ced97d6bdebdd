import { type Entry, isSameVersion } from '../journal/records.js';
import { asFault } from '../platform/errors.js';
import type { Store } from './store.js';

/**
 * Removes entries when the journal takes no more records, as on a full disk. Their values are made to fail their
 * checks, which needs no space; the records follow when they can. Gives those that are gone for every process.
 */
export async function removeWithoutJournal(store: Store, entries: readonly Entry[]): Promise<Entry[]> {
  const byFile = new Map<number, Entry[]>();
  for (const entry of entries) {
    store.owedRemovals.add(entry);
    const group = byFile.get(entry.file);
    if (group) group.push(entry);
    else byFile.set(entry.file, [entry]);
  }
  if (store.settings.isReadOnly || entries.length === 0) return [];
  const ruined: Entry[] = [];
  for (const [id, group] of byFile) {
    if (await ruin(store, id, group).catch(() => false)) ruined.push(...group);
  }
  try {
    // Whatever the durability: another process's flush would not know that these files have changed.
    await store.disk.syncFolder(store.disk.layout.values);
    // The index may have been behind, and the key's value somewhere else.
    await store.journal.catchUp();
    if (store.settings.survivesPowerLoss) await store.journal.sync();
  } catch {
    return [];
  }
  return ruined.filter((entry) => isSameVersion(store.index.get(entry.key) ?? entry, entry));
}

/** Gives whether no process can read the values any more. */
async function ruin(store: Store, id: number, entries: Entry[]): Promise<boolean> {
  const file = store.index.files.get(id);
  if (!file) return false;
  const path = store.disk.layout.valueFile(file);
  if (file.kind === 'segment' && (await spoil(store, entries, path))) return true;
  await store.disk.remove(path);
  // Another process may have a deleted segment open for a moment yet.
  return file.kind === 'blob';
}

/** Gives false where even overwriting a byte needs space, as on a copy-on-write file system. */
async function spoil(store: Store, entries: Entry[], path: string): Promise<boolean> {
  const { disk } = store;
  try {
    await disk.withFile(path, 'update', async (fd) => {
      for (const entry of entries) {
        const value = await disk.retrying(() => store.segments.read(entry));
        if (value) disk.writeFullySync(fd, Uint8Array.of(~(value[0] ?? 0)), entry.offset);
      }
      await disk.fs.sync(fd);
    });
    return true;
  } catch (error) {
    if (asFault(error, 'write').code === 'ERR_DISK_FULL') return false;
    throw error;
  }
}
