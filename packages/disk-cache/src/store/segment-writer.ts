import { type Disk, settleAll } from '../platform/disk.js';
import { asFault, ignoreMissing } from '../platform/errors.js';
import type { FileId } from '../platform/file-system.js';
import { BLOCK_SIZE, packedLength } from '../records/records.js';
import type { Catalog } from './catalog.js';

/** A batch takes values until it has this many bytes. */
export const BATCH_BYTES = 256 * 2 ** 10;
const MAX_SEGMENT_SIZE = 64 * 2 ** 20;
/** Reclaiming a segment takes time for each of its values, however tiny. */
const MAX_VALUES_PER_SEGMENT = 2 ** 16;
/** Few enough to keep them all open, and enough that reclaiming one is a small step. */
const SEGMENTS_PER_CACHE = 10;

interface OpenSegment {
  readonly id: number;
  readonly path: string;
  fd: number | undefined;
  ino: FileId | undefined;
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
  readonly #disk: Disk;
  readonly #catalog: Catalog;
  #segment: OpenSegment | undefined;
  #scratch: Buffer | undefined;

  constructor(disk: Disk, catalog: Catalog) {
    this.#disk = disk;
    this.#catalog = catalog;
  }

  /** Whether the segment is open, has room, and is still this writer's. */
  isReady(): boolean {
    return this.#usableSegment()?.fd !== undefined && this.isInPlace();
  }

  /** Whether the segment's file is at its path, and whole: not deleted, moved, replaced or cut from outside. */
  isInPlace(): boolean {
    const segment = this.#segment;
    const stats = segment && this.#disk.statSync(segment.path);
    return segment !== undefined && stats !== undefined && stats.ino === segment.ino && stats.size >= segment.end;
  }

  /** Opens the segment again, or starts a new one. */
  async prepare(): Promise<void> {
    const usable = this.#usableSegment();
    if (usable && usable.fd === undefined) {
      await this.#open(usable, 'update').catch(ignoreMissing);
      if (await this.#disk.retrying(() => this.isReady())) return;
    }
    await this.retire();
    const id = await this.#catalog.claim('segment');
    const path = this.#disk.layout.valueFile({ id, kind: 'segment' });
    this.#segment = {
      id,
      path,
      fd: undefined,
      ino: undefined,
      end: 0,
      values: 0,
      isNameDurable: false,
      isSuspect: false,
    };
    try {
      await this.#open(this.#segment, 'create');
    } catch (error) {
      await this.retire();
      throw error;
    }
  }

  /** Writes a batch in one call. `isReady` must have said yes since the last `await`. */
  write(values: readonly Uint8Array[]): Placement {
    const segment = this.#segment as OpenSegment;
    const offsets: number[] = [];
    let end = segment.end;
    for (const value of values) {
      offsets.push(end);
      end += packedLength(value.length);
    }
    try {
      const bytes = values[0]?.length === end - segment.end ? values[0] : this.#join(values, end - segment.end);
      this.#disk.writeFullySync(segment.fd as number, bytes, segment.end);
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
    const disk = this.#disk;
    const syncs = [disk.syncFile(segment.path)];
    if (!segment.isNameDurable) syncs.push(disk.syncFolder(disk.layout.values));
    // After a failed sync the system may have dropped the data, and would call the next sync a success.
    segment.isSuspect = true;
    await settleAll(syncs);
    segment.isSuspect = false;
    segment.isNameDurable = true;
  }

  /** Closes the file until the next write, unless `keeps` wants it. */
  rest(keeps?: (id: number) => boolean): void {
    const segment = this.#segment;
    if (segment?.fd === undefined || keeps?.(segment.id)) return;
    void this.#disk.close(segment.fd);
    segment.fd = undefined;
  }

  async retire(): Promise<void> {
    const segment = this.#segment;
    if (!segment) return;
    this.rest();
    this.#segment = undefined;
    await this.#catalog.retire(segment.id, segment.end);
  }

  async #open(segment: OpenSegment, mode: 'create' | 'update'): Promise<void> {
    const disk = this.#disk;
    // Synchronously, as its writes are: every writer of the instance is waiting.
    const create = async (): Promise<number> => disk.fs.openSync(segment.path, 'create');
    segment.fd = await (mode === 'create' ? disk.makeName(create) : disk.open(segment.path, mode));
    segment.ino ??= disk.fs.fstatSync(segment.fd).ino;
  }

  #usableSegment(): OpenSegment | undefined {
    const segment = this.#segment;
    const { files } = this.#catalog.index;
    if (!segment || segment.isSuspect || !files.open(segment.id)) return undefined;
    const { end, values } = segment;
    const isSmall = end < this.#disk.platform.tuning.minSegmentSize || end * SEGMENTS_PER_CACHE < files.packedBytes;
    const hasRoom = isSmall && end < MAX_SEGMENT_SIZE && values < MAX_VALUES_PER_SEGMENT;
    return hasRoom ? segment : undefined;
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
