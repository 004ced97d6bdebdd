import { BLOCK_SIZE, packedLength } from '../journal/records.js';
import { settleAll } from '../platform/disk.js';
import { asFault, ignoreMissing } from '../platform/errors.js';
import type { Store } from './store.js';

/** A batch takes values until it has this many bytes. */
export const BATCH_BYTES = 256 * 2 ** 10;
const MAX_SEGMENT_SIZE = 64 * 2 ** 20;
/** The index keeps a number for every value that a segment ever held, however tiny. */
const MAX_VALUES_PER_SEGMENT = 2 ** 18;
/** Few enough to keep them all open, and enough that reclaiming one is a small step. */
const SEGMENTS_PER_CACHE = 10;

interface OpenSegment {
  readonly id: number;
  end: number;
  values: number;
  isNameDurable: boolean;
  isSuspect: boolean;
}

export interface Placement {
  readonly file: number;
  readonly offsets: number[];
}

/** Packs small values into a segment that only this writer appends to. */
export class SegmentWriter {
  readonly #store: Store;
  #segment: OpenSegment | undefined;
  #scratch: Buffer | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Whether the segment has room, and was neither retired nor deleted by somebody else. */
  isReady(): boolean {
    const segment = this.#usableSegment();
    const fd = segment && this.#store.segments.writeDescriptor(segment.id);
    return fd !== undefined && this.#store.disk.fs.fstatSync(fd).nlink > 0;
  }

  /** Opens the segment again, or starts a new one. */
  async prepare(): Promise<void> {
    const store = this.#store;
    const { segments } = store;
    store.noteActivity();
    const usable = this.#usableSegment();
    if (usable && segments.writeDescriptor(usable.id) === undefined) {
      await segments.openForWriting(usable.id, 'update').catch(ignoreMissing);
      if (this.isReady()) return;
    }
    await this.retire();
    const id = await store.claim('segment');
    this.#segment = { id, end: 0, values: 0, isNameDurable: false, isSuspect: false };
    try {
      await segments.openForWriting(id, 'create');
    } catch (error) {
      await this.retire();
      throw error;
    }
  }

  /** Writes a batch in one call. `isReady` must have said yes since the last `await`. */
  write(values: readonly Uint8Array[]): Placement {
    const segment = this.#segment as OpenSegment;
    const fd = this.#store.segments.writeDescriptor(segment.id) as number;
    const offsets: number[] = [];
    let end = segment.end;
    for (const value of values) {
      offsets.push(end);
      end += packedLength(value.length);
    }
    try {
      const bytes = values[0]?.length === end - segment.end ? values[0] : this.#join(values, end - segment.end);
      this.#store.disk.writeFullySync(fd, bytes, segment.end);
    } catch (error) {
      // A full disk is no reason to make more files; a bad block is one to move on.
      segment.isSuspect = asFault(error, 'write').code !== 'ERR_DISK_FULL';
      throw error;
    }
    segment.end = end;
    segment.values += values.length;
    return { file: segment.id, offsets };
  }

  async sync(): Promise<void> {
    const segment = this.#segment;
    if (!segment) return;
    const { disk, segments } = this.#store;
    const syncs = [disk.syncFile(segments.pathOf(segment.id))];
    if (!segment.isNameDurable) syncs.push(disk.syncFolder(disk.layout.values));
    // After a failed sync the system may have dropped the data, and would call the next sync a success.
    segment.isSuspect = true;
    await settleAll(syncs);
    segment.isSuspect = false;
    segment.isNameDurable = true;
  }

  async retire(): Promise<void> {
    const segment = this.#segment;
    if (!segment) return;
    this.#segment = undefined;
    this.#store.segments.forget(segment.id);
    await this.#store.retire(segment.id);
  }

  #usableSegment(): OpenSegment | undefined {
    const segment = this.#segment;
    const { index, disk } = this.#store;
    if (!segment || segment.isSuspect || !index.openFile(segment.id)) return undefined;
    const size = Math.max(disk.platform.tuning.minSegmentSize, index.packedBytes / SEGMENTS_PER_CACHE);
    return segment.end < Math.min(size, MAX_SEGMENT_SIZE) && segment.values < MAX_VALUES_PER_SEGMENT
      ? segment
      : undefined;
  }

  #join(values: readonly Uint8Array[], size: number): Buffer {
    this.#scratch ??= Buffer.allocUnsafeSlow(BATCH_BYTES + 2 * BLOCK_SIZE);
    let at = 0;
    for (const value of values) {
      if (value.length === 0) this.#scratch[at++] = 0;
      this.#scratch.set(value, at);
      at += value.length;
    }
    return this.#scratch.subarray(0, size);
  }
}
