import type { Entry } from '../journal/records.js';
import { asFault } from '../platform/errors.js';
import type { Store } from './store.js';

/**
 * Removes an entry when the journal takes no more records, as on a full disk. The value is made to fail its check,
 * which needs no space and holds for every process; the record follows when it can. Gives whether that worked.
 */
export async function removeWithoutJournal(store: Store, entry: Entry): Promise<boolean> {
  store.owedRemovals.add(entry);
  const file = store.index.files.get(entry.file);
  if (!file || entry.length === 0 || store.settings.isReadOnly) return false;
  const { disk, settings } = store;
  const path = disk.layout.valueFile(file);
  try {
    if (file.kind === 'segment' && (await spoil(store, entry, path))) return true;
    await disk.remove(path);
    if (settings.survivesPowerLoss) await disk.syncFolder(disk.layout.values);
    return true;
  } catch {
    return false;
  }
}

/** Gives false where even overwriting a byte needs space, as on a copy-on-write file system. */
async function spoil(store: Store, entry: Entry, path: string): Promise<boolean> {
  const { disk } = store;
  const value = await disk.retrying(() => store.segments.read(entry));
  if (!value) return true;
  try {
    await disk.withFile(path, 'update', async (fd) => {
      disk.writeFullySync(fd, Uint8Array.of(~(value[0] as number)), entry.offset);
      if (store.settings.survivesPowerLoss) await disk.fs.sync(fd);
    });
    return true;
  } catch (error) {
    if (asFault(error, 'write').code === 'ERR_DISK_FULL') return false;
    throw error;
  }
}
