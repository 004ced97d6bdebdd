import type { JournalRecord } from '../journal/records.js';
import { forEachFile } from '../platform/disk.js';
import { MAX_BATCH, type Store } from '../store/store.js';

/** Puts every entry on stable storage, whichever process wrote it. The journal notes what need not be synced again. */
export async function syncEverything(store: Store): Promise<void> {
  const { disk, journal } = store;
  await journal.catchUp();
  const marks: JournalRecord[] = [];
  const paths: string[] = [];
  for (const file of store.index.files.values()) {
    if (file.liveCount === 0 || file.syncedEnd >= file.end) continue;
    marks.push({ type: 'synced', file: file.id, end: file.end });
    paths.push(disk.layout.valueFile(file));
  }
  try {
    await forEachFile(paths, (path) => disk.syncFile(path));
    if (paths.length > 0) await disk.syncFolder(disk.layout.values);
    for (let at = 0; at < marks.length; at += MAX_BATCH) await store.append(marks.slice(at, at + MAX_BATCH));
  } finally {
    await journal.sync();
  }
}
