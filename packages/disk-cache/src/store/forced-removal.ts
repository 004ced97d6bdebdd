import type { Journal } from '../journal/journal.js';
import type { Disk } from '../platform/disk.js';
import { asFault } from '../platform/errors.js';
import { type Entry, isSameVersion } from '../records/records.js';
import type { SegmentReader } from '../values/segment-reader.js';
import type { Catalog } from './catalog.js';
import type { StoreSettings } from './settings.js';

interface ForcedRemovalParts {
  readonly disk: Disk;
  readonly settings: StoreSettings;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly segments: SegmentReader;
}

/** Removes entries although the disk is failing. Nothing here rejects. */
export class ForcedRemoval {
  readonly #parts: ForcedRemovalParts;

  constructor(parts: ForcedRemovalParts) {
    this.#parts = parts;
  }

  /** Tries the journal once more first. Gives whether an entry that the caller could see is gone for every process. */
  async removeKey(key: string): Promise<boolean> {
    const { journal, catalog } = this.#parts;
    const before = this.#entryOf(key);
    const wasVisible = before !== undefined && catalog.isVisible(before);
    try {
      await journal.catchUp();
      if (!catalog.isOwnVersion) return false;
      await journal.append([{ type: 'remove', key }]);
      await catalog.syncIfAsked();
      return wasVisible;
    } catch {
      const entry = this.#entryOf(key);
      return entry !== undefined && (await this.removeWithoutJournal([entry])).length > 0 && wasVisible;
    }
  }

  /**
   * For when the journal takes no more records, as on a full disk. The values are made to fail their checks, which
   * needs no space; the records follow when they can. Gives the entries that are gone for every process.
   */
  async removeWithoutJournal(entries: readonly Entry[]): Promise<Entry[]> {
    const { disk, settings, journal, catalog } = this.#parts;
    const byFile = new Map<number, Entry[]>();
    for (const entry of entries) {
      catalog.pendingRemovals.add(entry);
      const group = byFile.get(entry.file);
      if (group) group.push(entry);
      else byFile.set(entry.file, [entry]);
    }
    if (settings.isReadOnly || entries.length === 0) return [];
    const invalid: Entry[] = [];
    for (const group of byFile.values()) {
      if (await this.#invalidate(group).catch(() => false)) invalid.push(...group);
    }
    try {
      // Whatever the durability: another process's flush would not know that these files have changed.
      for (const folder of new Set([disk.layout.valuesInUse, disk.layout.values])) await disk.syncFolder(folder);
      // The index may have been behind, and the key's value somewhere else.
      await journal.catchUp();
      await catalog.syncIfAsked();
      return invalid.filter((entry) => isSameVersion(catalog.index.get(entry.key) ?? entry, entry));
    } catch {
      return [];
    }
  }

  #entryOf(key: string): Entry | undefined {
    const { catalog } = this.#parts;
    try {
      return catalog.isOwnVersion ? catalog.index.get(key) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Gives whether no process can read the values, which share a file, any more. */
  async #invalidate(entries: Entry[]): Promise<boolean> {
    const { disk, catalog } = this.#parts;
    const file = catalog.index.files.fileOf(entries[0] as Entry);
    const path = disk.locate(file);
    if (file.kind === 'segment' && (await this.#invertFirstBytes(entries, path))) return true;
    await disk.remove(path);
    // Another process may have a deleted segment open for a moment yet.
    return file.kind === 'blob';
  }

  /** Gives false where even overwriting a byte needs space, as on a copy-on-write file system. */
  async #invertFirstBytes(entries: Entry[], path: string): Promise<boolean> {
    const { disk, segments } = this.#parts;
    try {
      await disk.withFile(path, 'update', async (fd) => {
        for (const entry of entries) {
          const value = await segments.readPatiently(entry);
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
}
