import { join } from 'node:path';
import { type Disk, forEachFile } from '../platform/disk.js';
import { systemCode } from '../platform/errors.js';
import { parseJournalFolderFile, parseLease, parseValueFileId } from '../platform/layout.js';

/** A folder that is gone, or that holds somebody else's files. */
const LEFT_ALONE = new Set<string | undefined>(['ENOENT', 'ENOTEMPTY', 'EEXIST']);

/** Deletes the cache's own files, and those of its folders that are then empty. */
export async function deleteOwnFiles(disk: Disk): Promise<void> {
  const { journals, values, leases, backupTag, upkeepLock, root } = disk.layout;
  const removeAll = async (folder: string, parse: (name: string) => unknown): Promise<void> => {
    const names = (await disk.list(folder)).filter((name) => parse(name) !== undefined);
    await forEachFile(names, (name) => disk.remove(join(folder, name)));
    await disk.syncFolder(folder);
  };
  // Values first: cut short, this leaves entries that miss, where half a journal would bring old ones back.
  await removeAll(values, parseValueFileId);
  await removeAll(journals, parseJournalFolderFile);
  await removeAll(leases, parseLease);
  await disk.remove(backupTag);
  for (const folder of [values, journals, leases, upkeepLock, root]) {
    await disk
      .retrying(() => disk.fs.removeEmptyFolder(folder))
      .catch((error: unknown) => {
        if (!LEFT_ALONE.has(systemCode(error))) throw error;
      });
  }
}
