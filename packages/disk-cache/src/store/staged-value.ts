import { type Disk, settleAll } from '../platform/disk.js';
import { LarderError } from '../platform/errors.js';
import type { Pacer } from '../platform/pacer.js';
import { BLOCK_SIZE, MAX_VALUE_SIZE } from '../records/records.js';
import { BlockChecksums } from '../values/blob-checksums.js';
import type { Catalog } from './catalog.js';
import type { Reporter } from './reporter.js';
import type { StoreSettings } from './settings.js';

/** Smaller chunks are gathered up to this size, since every write costs a trip to the thread pool. */
const STAGE_SIZE = 2 * BLOCK_SIZE;
/** A huge chunk is written in pieces, to keep each checksum step short. */
const MAX_WRITE = 8 * BLOCK_SIZE;
const NOTHING: Uint8Array = Buffer.alloc(0);

export interface WrittenBlob {
  readonly file: number;
  readonly length: number;
  readonly checksums: readonly number[];
}

/** Bytes still to be packed into a segment, or a blob that is whole on disk. */
export type FinishedValue = Uint8Array | WrittenBlob;

/** Told how many bytes the blob's file holds, after each write to it. It must not reject. */
export type OnWritten = (path: string, length: number) => Promise<void>;

export interface StagingParts {
  readonly disk: Disk;
  readonly settings: StoreSettings;
  readonly catalog: Catalog;
  readonly reporter: Reporter;
  readonly pacer: Pacer;
}

export function isPacked(value: FinishedValue): value is Uint8Array {
  return ArrayBuffer.isView(value);
}

function tooLarge({ settings }: StagingParts): LarderError {
  const limit = Math.min(settings.maxSize, MAX_VALUE_SIZE);
  return new LarderError('ERR_VALUE_TOO_LARGE', `A value was not stored: with its metadata it is over ${limit} bytes.`);
}

/**
 * A value on its way in. It stays in memory while it is small enough to pack, and becomes a blob after that.
 * It holds no descriptor between writes and never rejects: after a fault it swallows the rest.
 * Its calls must not overlap, except that `discard` may come at any time.
 */
export class StagedValue {
  /** What its metadata and tags add to its size. */
  labelSize: number;
  readonly #parts: StagingParts;
  readonly #onWritten: OnWritten | undefined;
  readonly #checksums = new BlockChecksums();
  #expected = 0;
  #received = 0;
  #written = 0;
  #stage = NOTHING;
  #staged = 0;
  #file: number | undefined;
  #isDead = false;
  #writing: Promise<void> | undefined;
  #discarding: Promise<void> | undefined;

  constructor(parts: StagingParts, labelSize: number, onWritten?: OnWritten) {
    this.#parts = parts;
    this.#onWritten = onWritten;
    this.labelSize = labelSize;
  }

  get isTooLarge(): boolean {
    const length = Math.max(this.#expected, this.#received);
    return length + this.labelSize > this.#parts.settings.maxSize || length > MAX_VALUE_SIZE;
  }

  /** The whole value so far, if it can be packed as it is. */
  get small(): Uint8Array | undefined {
    const fits = !this.#isDead && !this.isTooLarge && this.#received <= this.#parts.disk.platform.tuning.maxPackedValue;
    return fits ? this.#stage.subarray(0, this.#staged) : undefined;
  }

  /** Lets a value that is known to be too large be refused unread. */
  expect(length: number): void {
    this.#expected = length;
  }

  /** The chunk is not used after this resolves. */
  async write(chunk: Uint8Array): Promise<void> {
    this.#received += chunk.length;
    if (this.#isDead) return this.#parts.pacer.pause();
    if (this.isTooLarge) return this.#fail(tooLarge(this.#parts));
    if (chunk.length > BLOCK_SIZE) {
      await this.#writeStage();
      return this.#writeOut(chunk);
    }
    this.#gather(chunk);
    return this.#staged >= STAGE_SIZE ? this.#writeStage() : this.#parts.pacer.pause();
  }

  /** Takes a whole value at once, in place of `write`. It is not copied, so it must not change until it is published. */
  adopt(value: Uint8Array): void {
    this.#stage = value;
    this.#staged = value.length;
    this.#received = value.length;
  }

  /** Gives `undefined` after a fault. */
  async finish(): Promise<FinishedValue | undefined> {
    const { disk, settings } = this.#parts;
    if (!this.#isDead && this.isTooLarge) await this.#fail(tooLarge(this.#parts));
    if (this.#isDead) return undefined;
    if (this.small) return this.small;

    await this.#writeStage();
    this.#stage = NOTHING;
    if (settings.survivesPowerLoss) {
      await this.#attempt(() => settleAll([disk.syncFile(this.#path()), disk.syncFolder(disk.layout.values)]));
    }
    if (this.#isDead) return undefined;
    return { file: this.#file as number, length: this.#written, checksums: this.#checksums.list };
  }

  discard(): Promise<void> {
    this.#discarding ??= this.#discard();
    return this.#discarding;
  }

  async #discard(): Promise<void> {
    this.#isDead = true;
    this.#stage = NOTHING;
    this.#staged = 0;
    await this.#writing?.catch(() => {});
    const file = this.#file;
    if (file === undefined) return;
    // Retiring makes it garbage, so upkeep tries again if this fails.
    await this.#parts.disk.remove(this.#path()).catch(() => {});
    await this.#parts.catalog.retire(file, this.#written);
  }

  #gather(chunk: Uint8Array): void {
    const needed = this.#staged + chunk.length;
    if (needed > this.#stage.length) {
      const larger = Buffer.allocUnsafe(this.#staged === 0 ? needed : Math.min(4 * needed, STAGE_SIZE + BLOCK_SIZE));
      larger.set(this.#stage.subarray(0, this.#staged));
      this.#stage = larger;
    }
    this.#stage.set(chunk, this.#staged);
    this.#staged = needed;
  }

  async #writeStage(): Promise<void> {
    const staged = this.#stage.subarray(0, this.#staged);
    this.#staged = 0;
    if (staged.length > 0) await this.#writeOut(staged);
  }

  #writeOut(bytes: Uint8Array): Promise<void> {
    const { disk, catalog } = this.#parts;
    return this.#attempt(async () => {
      if (this.#file === undefined) {
        await catalog.prepareToStore();
        if (!catalog.isOwnVersion) {
          this.#isDead = true;
          return;
        }
        this.#file = await catalog.claim('blob');
      }
      await disk.withFile(this.#path(), this.#written === 0 ? 'create' : 'update', async (fd) => {
        // Writing on would leave a hole, in a file that ends up with the right size.
        if (this.#written > 0 && disk.fs.fstatSync(fd).size !== this.#written) {
          throw new LarderError('ERR_DISK', "A value's file was cut or replaced before its commit.");
        }
        for (let at = 0; at < bytes.length && !this.#isDead; at += MAX_WRITE) {
          const piece = bytes.subarray(at, at + MAX_WRITE);
          // The checksums are taken while the thread pool writes.
          const writing = disk.writeFully(fd, piece, this.#written);
          this.#checksums.add(piece);
          await writing;
          this.#written += piece.length;
        }
      });
      await this.#onWritten?.(this.#path(), this.#written);
    });
  }

  async #attempt(job: () => Promise<void>): Promise<void> {
    if (this.#isDead) return;
    this.#writing = job();
    await this.#writing.catch((error: unknown) => this.#fail(error));
  }

  async #fail(error: unknown): Promise<void> {
    if (!this.#isDead) this.#parts.reporter.fault(error, 'write a value');
    await this.discard();
  }

  #path(): string {
    return this.#parts.disk.layout.valueFile({ id: this.#file as number, kind: 'blob' });
  }
}
