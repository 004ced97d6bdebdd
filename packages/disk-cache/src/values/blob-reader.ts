import type { Disk } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';
import { Semaphore } from '../platform/semaphore.js';
import { BLOCK_SIZE, type Entry } from '../records/records.js';
import { blocksAreIntact } from './blob-checksums.js';
import type { Leases } from './leases.js';

/** How much one read takes in. Checking it is the longest that a large value holds the event loop. */
const PIECE_SIZE = 4 * BLOCK_SIZE;
const MAX_HELD_DESCRIPTORS = 16;
const MAX_PINNED_SIZE = 8 * PIECE_SIZE;

/** A blob that stays readable after its entry has left. */
export interface HeldBlob {
  /** Reads whole blocks. Gives `undefined` if they are missing or fail their checksums. */
  read(position: number, size: number): Promise<Buffer | undefined>;
  /** Never rejects. */
  readonly release: () => Promise<void>;
}

/** Reads large values. Every call gives `undefined` for a blob that is missing or damaged. */
export class BlobReader {
  readonly #disk: Disk;
  readonly #leases: Leases;
  readonly #heldDescriptors = new Semaphore(MAX_HELD_DESCRIPTORS);
  /**
   * Keeps the last value's memory in use. Otherwise the allocator gives the top of its heap back after every garbage
   * collection, and each page of the next values is a page fault.
   */
  readonly #newest: (Buffer | undefined)[] = [undefined];

  constructor(disk: Disk, leases: Leases) {
    this.#disk = disk;
    this.#leases = leases;
  }

  rest(): void {
    this.#newest.fill(undefined);
  }

  pathOf(entry: Entry): string {
    return this.#disk.locate({ id: entry.file, kind: 'blob' });
  }

  readAll(entry: Entry): Promise<Buffer | undefined> {
    return this.#withWholeFile(this.pathOf(entry), entry, async (fd) => {
      const value = Buffer.allocUnsafeSlow(entry.length);
      if (entry.length <= MAX_PINNED_SIZE) this.#newest.fill(value);
      for (let at = 0; at < entry.length; at += PIECE_SIZE) {
        if (!(await this.#fill(fd, entry, value.subarray(at, at + PIECE_SIZE), at))) return undefined;
      }
      return value;
    });
  }

  /** Checks every block without keeping any. */
  check(entry: Entry, path: string = this.pathOf(entry)): Promise<true | undefined> {
    return this.#withWholeFile(path, entry, async (fd) => {
      const piece = Buffer.allocUnsafeSlow(Math.min(PIECE_SIZE, entry.length));
      for (let at = 0; at < entry.length; at += PIECE_SIZE) {
        if (!(await this.#fill(fd, entry, piece.subarray(0, entry.length - at), at))) return undefined;
      }
      return true;
    });
  }

  /** Reads whole blocks once, holding nothing afterwards. */
  readBlocks(entry: Entry, position: number, size: number, path = this.pathOf(entry)): Promise<Buffer | undefined> {
    return this.#withWholeFile(path, entry, (fd) => this.#readBlocks(fd, entry, position, size));
  }

  /** The first few streams hold a descriptor each. Further ones hold a hard link, which there can be thousands of. */
  async hold(entry: Entry): Promise<HeldBlob | undefined> {
    if (this.#heldDescriptors.tryAcquire()) return this.#holdByDescriptor(entry, () => this.#heldDescriptors.release());
    const link = await this.#leases.link(this.pathOf(entry)).catch(() => undefined);
    if (link === undefined) return this.#holdByDescriptor(entry, () => {});
    return {
      read: (position, size) => this.readBlocks(entry, position, size, link),
      release: () => this.#leases.release(link),
    };
  }

  async #holdByDescriptor(entry: Entry, onReleased: () => void): Promise<HeldBlob | undefined> {
    let fd: number | undefined;
    const release = async (): Promise<void> => {
      if (fd !== undefined) await this.#disk.close(fd);
      onReleased();
    };
    try {
      const opened = await this.#disk.open(this.pathOf(entry), 'read');
      fd = opened;
      if (this.#hasLength(fd, entry)) {
        return { read: (position, size) => this.#readBlocks(opened, entry, position, size), release };
      }
    } catch (error) {
      await release();
      return ignoreMissing(error);
    }
    await release();
    return undefined;
  }

  #withWholeFile<T>(path: string, entry: Entry, job: (fd: number) => Promise<T | undefined>): Promise<T | undefined> {
    return this.#disk
      .withFile(path, 'read', (fd) => (this.#hasLength(fd, entry) ? job(fd) : undefined))
      .catch(ignoreMissing);
  }

  #hasLength(fd: number, entry: Entry): boolean {
    return this.#disk.fs.fstatSync(fd).size === entry.length;
  }

  async #readBlocks(fd: number, entry: Entry, position: number, size: number): Promise<Buffer | undefined> {
    const blocks = Buffer.allocUnsafeSlow(Math.min(size, entry.length - position));
    return (await this.#fill(fd, entry, blocks, position)) ? blocks : undefined;
  }

  async #fill(fd: number, entry: Entry, blocks: Buffer, position: number): Promise<boolean> {
    return (await this.#disk.readFully(fd, blocks, position)) && blocksAreIntact(blocks, position, entry.checksums);
  }
}
