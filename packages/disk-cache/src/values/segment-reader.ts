import { crc32 } from 'node:zlib';
import type { Disk } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';
import type { Entry } from '../records/records.js';

const MAX_OPEN_SEGMENTS = 48;

/** Keeps segments open, and reads from them: synchronously, because a trip to the thread pool costs more. */
export class SegmentReader {
  readonly #disk: Disk;
  readonly #descriptors = new Map<number, number>();
  /** Segments that Windows is deleting. Finding that out takes a while, so it is done once for all their values. */
  readonly #deleted = new Set<number>();
  #capacity = MAX_OPEN_SEGMENTS;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  /** Gives `undefined` if the value is missing or fails its checksum. */
  read(entry: Entry): Buffer | undefined {
    const fd = this.#descriptors.get(entry.file) ?? this.#open(entry.file);
    if (fd === undefined) return undefined;
    const value = Buffer.allocUnsafe(entry.length);
    if (entry.length === 0) return this.#isZeroAt(fd, entry.offset) ? value : undefined;
    return this.#disk.readFullySync(fd, value, entry.offset) && crc32(value) === entry.checksums[0] ? value : undefined;
  }

  /** The same, but it waits for a passing error to pass, and tells one from a file that is being deleted. */
  readPatiently(entry: Entry): Promise<Buffer | undefined> {
    const path = this.#disk.layout.valueFile({ id: entry.file, kind: 'segment' });
    return this.#disk
      .onFile(path, () => this.read(entry))
      .catch((error: unknown) => {
        ignoreMissing(error);
        this.#deleted.add(entry.file);
        return undefined;
      });
  }

  isOpen(id: number): boolean {
    return this.#descriptors.has(id);
  }

  /** An open descriptor would keep a deleted segment's blocks in use. */
  close(id: number): void {
    const fd = this.#descriptors.get(id);
    this.#descriptors.delete(id);
    if (fd !== undefined) void this.#disk.close(fd);
  }

  closeAll(keeps: (id: number) => boolean = () => false): void {
    this.#deleted.clear();
    for (const id of this.#descriptors.keys()) if (!keeps(id)) this.close(id);
  }

  /** The process has run out of descriptors: gives all of them back, and keeps fewer from now on. */
  shed(): void {
    if (this.#descriptors.size > 0) this.#capacity = Math.max(1, this.#descriptors.size >> 1);
    this.closeAll();
  }

  /** An empty value has no bytes to fail a checksum, so the byte that stands for it must be zero or absent. */
  #isZeroAt(fd: number, offset: number): boolean {
    const byte = new Uint8Array(1);
    this.#disk.readFullySync(fd, byte, offset);
    return byte[0] === 0;
  }

  #open(id: number): number | undefined {
    if (this.#deleted.has(id)) return undefined;
    for (const [oldest, fd] of this.#descriptors) {
      if (this.#descriptors.size < this.#capacity) break;
      this.#descriptors.delete(oldest);
      this.#disk.closeSync(fd);
    }
    const fd = this.#disk.openToRead(this.#disk.locate({ id, kind: 'segment' }));
    if (fd !== undefined) this.#descriptors.set(id, fd);
    return fd;
  }
}
