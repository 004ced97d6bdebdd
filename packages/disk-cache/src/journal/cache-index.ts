import type { ValueFileKind } from '../platform/layout.js';
import { EntryTable, NO_SLOT } from './entry-table.js';
import {
  BLOCK_SIZE,
  type ClaimRecord,
  type Entry,
  isSameVersion,
  type JournalRecord,
  labelSize,
  packedLength,
  type Version,
} from './records.js';

/** About what an entry's numbers and frame take in a checkpoint; a blob's claim takes no more. */
const RECORD_OVERHEAD = 48;

export interface ValueFile {
  readonly id: number;
  readonly kind: ValueFileKind;
  /** The process that may still write to the file. Empty once it is retired, for good. */
  owner: string;
  /** Where its last known value ends. */
  end: number;
  /** How much of it is known to be on stable storage. */
  syncedEnd: number;
  liveBytes: number;
  liveCount: number;
  /** Every slot that was ever stored here. Some have moved on or been reused. */
  readonly slots: number[];
}

/** The state of the cache: a pure fold over the journal's records, so every process comes to the same one. */
export class CacheIndex {
  table = new EntryTable();
  /** A value file that is not here is garbage, and will never be anything else. */
  readonly files = new Map<number, ValueFile>();
  readonly segments = new Set<ValueFile>();
  appVersion: string | undefined;
  /** Bytes of values, metadata and tags. */
  size = 0;
  /** Bytes of segments that entries use, and bytes that they no longer do. */
  packedBytes = 0;
  wastedBytes = 0;
  /** About the size of a checkpoint of this state. */
  checkpointSize = 0;
  onFileReleased: (file: ValueFile) => void = () => {};

  get(key: string): Entry | undefined {
    const slot = this.table.slotOf(key);
    return slot === NO_SLOT ? undefined : this.table.at(slot);
  }

  holds(version: Version): boolean {
    return isSameVersion(this.get(version.key), version);
  }

  fileOf(entry: Entry): ValueFile {
    return this.files.get(entry.file) as ValueFile;
  }

  /** The file, if it still takes values. */
  openFile(id: number): ValueFile | undefined {
    const file = this.files.get(id);
    return file?.owner ? file : undefined;
  }

  /** The entries in `file`, in the order they were written. Each is looked up late, so the index may change between. */
  *entriesIn(file: ValueFile): Generator<Entry> {
    const seen = new Set<number>();
    const { table } = this;
    for (const slot of file.slots) {
      if (table !== this.table) return;
      if (table.fileAt(slot) !== file.id || seen.has(slot)) continue;
      seen.add(slot);
      yield table.at(slot);
    }
  }

  /** Gives whether the record took effect. */
  apply(record: JournalRecord): boolean {
    switch (record.type) {
      case 'put':
        return this.#put(record);
      case 'remove':
        return this.#remove(record.key);
      case 'drop':
        return this.holds(record) && this.#remove(record.key);
      case 'move':
        return this.#move(record, record.toFile, record.toOffset, record.length);
      case 'touch':
        for (const key of record.keys) {
          const slot = this.table.slotOf(key);
          if (slot !== NO_SLOT) this.table.touch(slot);
        }
        return true;
      case 'clear':
        // A blob still being written is a put that has not happened yet.
        this.#empty((file) => file.kind === 'blob' && file.owner !== '');
        return true;
      case 'claim':
        return this.#claim(record);
      case 'retire':
        return this.#retire(this.openFile(record.file));
      case 'synced': {
        const file = this.files.get(record.file);
        if (file) file.syncedEnd = Math.max(file.syncedEnd, record.end);
        return file !== undefined;
      }
      case 'version':
        if (record.appVersion === this.appVersion) return false;
        this.appVersion = record.appVersion;
        this.#empty(() => false);
        return true;
      case 'seal':
        return true;
    }
  }

  /** Notes that `file` reaches at least to `end`. */
  extend(file: ValueFile, end: number): void {
    if (end <= file.end) return;
    if (file.kind === 'segment') this.wastedBytes += end - file.end;
    file.end = end;
  }

  #put(entry: Entry): boolean {
    const file = this.openFile(entry.file);
    if (!file || (file.kind === 'segment' && entry.length > BLOCK_SIZE)) return false;
    const oldSlot = this.table.slotOf(entry.key);
    if (oldSlot !== NO_SLOT) this.#account(this.table.at(oldSlot), -1);
    this.extend(file, entry.offset + packedLength(entry.length));
    file.slots.push(this.table.put(oldSlot, entry));
    this.#account(entry, 1, file);
    if (file.kind === 'blob') this.#retire(file);
    return true;
  }

  #remove(key: string): boolean {
    const slot = this.table.slotOf(key);
    if (slot === NO_SLOT) return false;
    this.#account(this.table.at(slot), -1);
    this.table.delete(slot);
    return true;
  }

  #move(version: Version, toFile: number, toOffset: number, length: number): boolean {
    const target = this.openFile(toFile);
    if (target?.kind !== 'segment') return false;
    // The copy takes up space even if it came too late.
    this.extend(target, toOffset + packedLength(length));
    const slot = this.table.slotOf(version.key);
    const entry = slot === NO_SLOT ? undefined : this.table.at(slot);
    if (!entry || !isSameVersion(entry, version) || entry.length !== length || length > BLOCK_SIZE) return false;
    this.table.relocate(slot, toFile, toOffset);
    target.slots.push(slot);
    this.#occupy(target, length, 1);
    this.#occupy(this.fileOf(entry), length, -1);
    return true;
  }

  #claim({ file: id, kind, owner, end, syncedEnd }: ClaimRecord): boolean {
    if (id === 0 || owner === '' || this.files.has(id)) return false;
    const file: ValueFile = { id, kind, owner, end: 0, syncedEnd, liveBytes: 0, liveCount: 0, slots: [] };
    this.files.set(id, file);
    if (kind === 'segment') this.segments.add(file);
    this.checkpointSize += RECORD_OVERHEAD;
    this.extend(file, end);
    return true;
  }

  #retire(file: ValueFile | undefined): boolean {
    if (!file) return false;
    file.owner = '';
    if (file.liveCount === 0) this.#release(file);
    return true;
  }

  #empty(keeps: (file: ValueFile) => boolean): void {
    this.table = new EntryTable();
    for (const file of this.files.values()) {
      if (!keeps(file)) this.#release(file);
    }
    this.size = 0;
    this.packedBytes = 0;
    this.wastedBytes = 0;
    this.checkpointSize = this.files.size * RECORD_OVERHEAD;
  }

  #account(entry: Entry, sign: 1 | -1, file: ValueFile = this.fileOf(entry)): void {
    const labels = labelSize(entry);
    this.size += sign * (entry.length + labels);
    this.checkpointSize += sign * (RECORD_OVERHEAD + keySize(entry.key) + labels + 6 * entry.checksums.length);
    this.#occupy(file, entry.length, sign);
  }

  #occupy(file: ValueFile, length: number, sign: 1 | -1): void {
    const bytes = sign * packedLength(length);
    file.liveCount += sign;
    file.liveBytes += bytes;
    if (file.kind === 'segment') {
      this.packedBytes += bytes;
      this.wastedBytes -= bytes;
    }
    if (file.liveCount === 0 && file.owner === '') this.#release(file);
  }

  #release(file: ValueFile): void {
    this.files.delete(file.id);
    if (this.segments.delete(file)) this.wastedBytes -= file.end;
    this.checkpointSize -= RECORD_OVERHEAD;
    this.onFileReleased(file);
  }
}

/** Never less than the stored size by much, or a fresh checkpoint would look as if it needed another. */
function keySize(key: string): number {
  for (let i = 0; i < key.length; i++) {
    if (key.charCodeAt(i) > 0x7f) return Buffer.byteLength(key.isWellFormed() ? key : JSON.stringify(key));
  }
  return key.length;
}
