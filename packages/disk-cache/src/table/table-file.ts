import type { Disk } from '../platform/disk.js';
import type { FileId } from '../platform/file-system.js';
import { RecordDecoder } from '../records/record-decoder.js';
import type { RecordEncoder } from '../records/record-encoder.js';
import { isIntact } from '../records/record-scanner.js';
import { type Entry, HEADER_SIZE } from '../records/records.js';
import {
  PAGE_SIZE,
  pageChecksum,
  Sections,
  swapToLittleEndian,
  type TableShape,
  tableSize,
  WORDS_PER_PAGE,
} from './format.js';
import type { PageCache, PageMap } from './page-cache.js';

const decoder = new RecordDecoder();

/** `isLoss`: rows are gone, as opposed to a page that its copy stands in for. */
export type OnTableDamage = (file: TableFile, isLoss: boolean) => void;

/** Reads the words and rows of one immutable file, synchronously. A read that the disk refuses throws. */
export class TableFile {
  readonly shape: TableShape;
  readonly sections: Sections;
  readonly path: string;
  readonly size: number;
  /** Its directory cannot be read, so none of its rows can be trusted to be live. Every word then reads as zero. */
  isLost = false;
  /** It is damaged, or no longer at its path: what can be read of it should be written again. */
  needsRewrite = false;
  readonly #disk: Disk;
  readonly #cache: PageCache;
  readonly #onDamage: OnTableDamage;
  readonly #directoryFrames: PageMap;
  readonly #rowFrames: PageMap;
  #fd: number | undefined;
  #ino: FileId | undefined;
  #isDisposed = false;

  constructor(disk: Disk, cache: PageCache, shape: TableShape, onDamage: OnTableDamage) {
    this.#disk = disk;
    this.#cache = cache;
    this.#onDamage = onDamage;
    this.shape = shape;
    this.sections = new Sections(shape);
    this.size = tableSize(shape);
    this.path = disk.layout.table(shape);
    this.#directoryFrames = new Int32Array(Math.ceil(this.sections.bytes / PAGE_SIZE));
    this.#rowFrames = new Int32Array(Math.ceil(shape.rowBytes / PAGE_SIZE));
  }

  /** Gives false if the file is gone. Once open, it can be read whatever happens to its name. */
  open(): boolean {
    if (this.#fd !== undefined || this.isLost) return true;
    this.#fd = this.#disk.openToRead(this.path);
    this.#ino = undefined;
    return this.#fd !== undefined;
  }

  isInPlace(): boolean {
    if (this.#fd === undefined) return true;
    this.#ino ??= this.#disk.fs.fstatSync(this.#fd).ino;
    const stats = this.#disk.statSync(this.path);
    return stats?.ino === this.#ino && stats.size >= this.size;
  }

  /** The pages stay in the cache, for when it is opened again. */
  close(): void {
    if (this.#fd !== undefined) void this.#disk.close(this.#fd);
    this.#fd = undefined;
  }

  /** Closes it for good. */
  dispose(): void {
    this.#isDisposed = true;
    this.close();
    this.#forgetPages();
  }

  markLost(): void {
    this.isLost = true;
    this.#forgetPages();
    this.#noteDamage(true);
  }

  word(index: number): number {
    const page = (index / WORDS_PER_PAGE) | 0;
    const frame = this.#directoryFrames[page] || this.#loadDirectoryPage(page);
    if (frame === 0) return 0;
    this.#cache.used[frame] = 1;
    return this.#cache.words[frame * (PAGE_SIZE / 4) + index - page * WORDS_PER_PAGE] as number;
  }

  copyWords(index: number, count: number, target: Int32Array, at: number): void {
    const page = (index / WORDS_PER_PAGE) | 0;
    const within = index - page * WORDS_PER_PAGE;
    const frame = within + count <= WORDS_PER_PAGE ? (this.#directoryFrames[page] as number) : 0;
    const { words } = this.#cache;
    if (frame === 0) for (let i = 0; i < count; i++) target[at + i] = this.word(index + i);
    else for (let i = 0; i < count; i++) target[at + i] = words[frame * (PAGE_SIZE / 4) + within + i] as number;
  }

  /** A number in two words. */
  wide(index: number): number {
    const low = this.word(index) >>> 0;
    const high = this.word(index + 1);
    // The product would be a float even when it is zero, and V8 would then compile every user of rows again.
    return high === 0 ? low : low + high * 2 ** 32;
  }

  /** Gives `undefined` for a damaged row. */
  entry(offset: number, length: number): Entry | undefined {
    if (this.isLost) return undefined;
    const start = this.#cachedRow(offset, length);
    const bytes = start === -1 ? this.#readRow(offset, length) : this.#cache.bytes;
    const at = Math.max(0, start);
    const isSound = length > HEADER_SIZE && isIntact(bytes, at, at + length);
    const record = isSound ? decoder.decode(bytes, at + HEADER_SIZE, at + length) : undefined;
    if (record?.type === 'put') return record;
    this.#noteDamage(true);
    return undefined;
  }

  /** The row is not checked: its checksum goes with it. */
  copyRow(offset: number, length: number, target: RecordEncoder): void {
    const start = this.#cachedRow(offset, length);
    if (start === -1) target.addFramed(this.#readRow(offset, length), 0, length);
    else target.addFramed(this.#cache.bytes, start, start + length);
  }

  /** Where the row lies in the cache's bytes, or -1 if it crosses the end of a page. */
  #cachedRow(offset: number, length: number): number {
    const page = (offset / PAGE_SIZE) | 0;
    const within = offset - page * PAGE_SIZE;
    if (within + length > PAGE_SIZE || length === 0) return -1;
    let frame = this.#rowFrames[page] as number;
    if (frame === 0) {
      frame = this.#cache.take();
      this.#read(
        this.#frameBytes(frame, Math.min(PAGE_SIZE, this.shape.rowBytes - page * PAGE_SIZE)),
        page * PAGE_SIZE,
      );
      this.#cache.keep(frame, this.#rowFrames, page);
    }
    return frame * PAGE_SIZE + within;
  }

  #readRow(offset: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    this.#read(bytes, offset);
    return bytes;
  }

  #loadDirectoryPage(page: number): number {
    if (this.isLost) return 0;
    const frame = this.#cache.take();
    const bytes = this.#frameBytes(frame, Math.min(PAGE_SIZE, this.sections.bytes - page * PAGE_SIZE));
    if (!this.#readDirectoryPage(bytes, page, 0)) {
      if (!this.#readDirectoryPage(bytes, page, 1)) {
        this.markLost();
        return 0;
      }
      this.#noteDamage(false);
    }
    swapToLittleEndian(bytes);
    this.#cache.keep(frame, this.#directoryFrames, page);
    return frame;
  }

  #readDirectoryPage(bytes: Buffer, page: number, copy: number): boolean {
    this.#read(bytes, this.shape.rowBytes + copy * this.sections.bytes + page * PAGE_SIZE);
    const payload = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length - 4);
    return pageChecksum(payload, this.shape, page) === bytes.readUInt32LE(payload.length);
  }

  #frameBytes(frame: number, size: number): Buffer {
    return this.#cache.bytes.subarray(frame * PAGE_SIZE, frame * PAGE_SIZE + size);
  }

  /** A bad block, and what lies past the end of a file that was cut, read as bytes that fail their checksum. */
  #read(target: Buffer, position: number): void {
    if (this.#isDisposed) throw new Error(`${this.path} is no longer in use.`);
    // An idle instance has closed it. If it is gone since, that is no damage: the index is out of date.
    this.#fd ??= this.#disk.fs.openSync(this.path, 'read');
    for (let done = 0; done < target.length; ) {
      const count = this.#disk.readUnlessBadBlock(
        this.#fd,
        done === 0 ? target : target.subarray(done),
        position + done,
      );
      if (count === 0) return void target.fill(0, done);
      done += count;
    }
  }

  #forgetPages(): void {
    this.#cache.forget(this.#directoryFrames);
    this.#cache.forget(this.#rowFrames);
  }

  #noteDamage(isLoss: boolean): void {
    this.#onDamage(this, isLoss);
    this.needsRewrite = true;
  }
}
