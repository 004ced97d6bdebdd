import { crc32 } from 'node:zlib';
import type { Entry } from '../journal/records.js';
import type { Disk } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';

const MAX_OPEN_SEGMENTS = 48;

/** Keeps segments open, and reads from them: synchronously, because a trip to the thread pool costs more. */
export class SegmentFiles {
  readonly #disk: Disk;
  readonly #readDescriptors = new Map<number, number>();
  readonly #writeDescriptors = new Map<number, number>();
  #capacity = MAX_OPEN_SEGMENTS;

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  pathOf(id: number): string {
    return this.#disk.layout.valueFile({ id, kind: 'segment' });
  }

  /** It may be closed at any `await`, so ask again after one. */
  writeDescriptor(id: number): number | undefined {
    return this.#writeDescriptors.get(id);
  }

  async openForWriting(id: number, mode: 'create' | 'update'): Promise<void> {
    this.#writeDescriptors.set(id, await this.#disk.open(this.pathOf(id), mode));
  }

  /** Gives `undefined` if the value is missing or fails its checksum. */
  read(entry: Entry): Buffer | undefined {
    const fd = this.#readDescriptors.get(entry.file) ?? this.#open(entry.file);
    if (fd === undefined) return undefined;
    const value = Buffer.allocUnsafe(entry.length);
    if (entry.length === 0) return this.#isUnspoiled(fd, entry.offset) ? value : undefined;
    return this.#disk.readFullySync(fd, value, entry.offset) && crc32(value) === entry.checksums[0] ? value : undefined;
  }

  /** An open descriptor would keep a deleted segment's blocks in use. */
  forget(id: number): void {
    for (const descriptors of [this.#readDescriptors, this.#writeDescriptors]) {
      const fd = descriptors.get(id);
      descriptors.delete(id);
      if (fd !== undefined) void this.#disk.close(fd);
    }
  }

  forgetAll(): void {
    for (const id of [...this.#readDescriptors.keys(), ...this.#writeDescriptors.keys()]) this.forget(id);
  }

  /** The process has run out of descriptors: gives all of them back, and keeps fewer from now on. */
  shed(): void {
    if (this.#readDescriptors.size > 0) this.#capacity = Math.max(1, this.#readDescriptors.size >> 1);
    this.forgetAll();
  }

  /** An empty value has no bytes to fail a checksum, so the byte that stands for it must be zero or absent. */
  #isUnspoiled(fd: number, offset: number): boolean {
    const byte = new Uint8Array(1);
    this.#disk.readFullySync(fd, byte, offset);
    return byte[0] === 0;
  }

  #open(id: number): number | undefined {
    for (const [oldest, fd] of this.#readDescriptors) {
      if (this.#readDescriptors.size < this.#capacity) break;
      this.#readDescriptors.delete(oldest);
      this.#disk.closeSync(fd);
    }
    try {
      const fd = this.#disk.fs.openSync(this.pathOf(id), 'read');
      this.#readDescriptors.set(id, fd);
      return fd;
    } catch (error) {
      return ignoreMissing(error);
    }
  }
}
