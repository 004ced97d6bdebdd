import { asFault, type LarderError } from '../platform/errors.js';
import { whenCollected } from '../platform/when-collected.js';
import { BLOCK_SIZE, type Entry } from '../records/records.js';
import type { Catalog } from '../store/catalog.js';
import type { Reporter } from '../store/reporter.js';
import type { HeldBlob } from '../values/blob-reader.js';
import type { RemainingBytes } from './snapshot-input-stream.js';

/** Two are held at once. Larger ones outlive minor collections, and then pile up until a full one. */
const PIECE_SIZE = 2 * BLOCK_SIZE;

/** Where a stream takes what goes wrong after it was handed out. */
export interface StreamFaults {
  readonly catalog: Catalog;
  readonly reporter: Reporter;
}

/** Feeds a stream the blocks of a blob from `position`, which starts one, up to the byte before `end`. */
export class BlobRemainder implements RemainingBytes {
  readonly #faults: StreamFaults;
  readonly #entry: Entry;
  readonly #blob: HeldBlob;
  readonly #end: number;
  readonly #stopWatching: () => void;
  #position: number;
  /** The next piece, which the thread pool reads while this one is checked and used. */
  #ahead: Promise<Buffer | undefined> | undefined;
  /** Settles when no read is under way. */
  #reading: Promise<unknown> | undefined;
  #released: Promise<void> | undefined;

  constructor(faults: StreamFaults, entry: Entry, blob: HeldBlob, position: number, end: number) {
    this.#faults = faults;
    // A stream that its program drops unread would keep the blob's blocks in use for good.
    this.#stopWatching = whenCollected(this, blob.release);
    this.#entry = entry;
    this.#blob = blob;
    this.#position = position;
    this.#end = end;
  }

  async next(): Promise<Buffer | null> {
    const wanted = this.#end - this.#position;
    if (wanted <= 0) {
      await this.release();
      return null;
    }
    const reading = this.#ahead ?? this.#read(this.#position);
    this.#position += PIECE_SIZE;
    this.#ahead = this.#position < this.#end ? this.#read(this.#position) : undefined;
    const blocks = await reading.catch((error: unknown) => {
      throw this.#reported(error);
    });
    if (!blocks) throw await this.#faults.catalog.dropDamaged(this.#entry);
    return blocks.subarray(0, wanted);
  }

  release(): Promise<void> {
    this.#stopWatching();
    this.#released ??= Promise.resolve(this.#reading).then(() => this.#blob.release());
    return this.#released;
  }

  #read(position: number): Promise<Buffer | undefined> {
    const size = Math.min(PIECE_SIZE, Math.ceil((this.#end - position) / BLOCK_SIZE) * BLOCK_SIZE);
    const reading = this.#blob.read(position, size);
    const earlier = this.#reading;
    // Not `allSettled`, whose results would keep every piece in memory.
    this.#reading = reading.catch(() => {}).then(() => earlier);
    return reading;
  }

  #reported(error: unknown): LarderError {
    const fault = asFault(error, 'read a value');
    this.#faults.reporter.report(fault);
    return fault;
  }
}
