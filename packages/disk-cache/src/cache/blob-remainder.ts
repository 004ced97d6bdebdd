import type { Entry } from '../journal/records.js';
import { BLOCK_SIZE } from '../journal/records.js';
import { asFault, type LarderError } from '../platform/errors.js';
import type { Store } from '../store/store.js';
import { type HeldBlob, PIECE_SIZE } from '../values/blob-reader.js';
import type { RemainingBytes } from './snapshot-input-stream.js';

/** Feeds a stream the blocks of a blob from `position`, which starts one, up to the byte before `end`. */
export class BlobRemainder implements RemainingBytes {
  readonly #store: Store;
  readonly #entry: Entry;
  readonly #blob: HeldBlob;
  readonly #end: number;
  #position: number;
  #reading: Promise<unknown> | undefined;
  #released: Promise<void> | undefined;

  constructor(store: Store, entry: Entry, blob: HeldBlob, position: number, end: number) {
    this.#store = store;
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
    const reading = this.#blob.read(this.#position, Math.min(PIECE_SIZE, Math.ceil(wanted / BLOCK_SIZE) * BLOCK_SIZE));
    this.#reading = reading.catch(() => {});
    const blocks = await reading.catch((error: unknown) => {
      throw this.#reported(error);
    });
    if (!blocks) throw await this.#store.dropDamaged(this.#entry);
    this.#position += blocks.length;
    return blocks.subarray(0, wanted);
  }

  release(): Promise<void> {
    this.#released ??= Promise.resolve(this.#reading).then(() => this.#blob.release());
    return this.#released;
  }

  #reported(error: unknown): LarderError {
    const fault = asFault(error, 'read a value');
    this.#store.reporter.report(fault);
    return fault;
  }
}
