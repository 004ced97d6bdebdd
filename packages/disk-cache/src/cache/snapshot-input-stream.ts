import { Readable } from 'node:stream';
import type { EntryInfo } from './types.js';

/** @internal */
export interface RemainingBytes {
  /** Gives null at the end. */
  next(): Promise<Buffer | null>;
  /** Waits for a `next` under way, and never rejects. */
  release(): Promise<void>;
}

/** One committed value, whole whatever happens to its entry. Read it to its end, or `close()` it. */
export class SnapshotInputStream extends Readable {
  /** How many bytes the stream delivers: the value's size, or that of the range asked for. */
  readonly length: number;
  readonly metadata: unknown;
  /** The entry as it was when this value was read. Its `size` is that of the whole value, even for a range. */
  readonly info: EntryInfo;
  #first: Buffer | undefined;
  readonly #rest: RemainingBytes | undefined;
  #released: Promise<void> | undefined;

  /** @internal */
  constructor(length: number, info: EntryInfo, first: Buffer, rest?: RemainingBytes) {
    super();
    this.length = length;
    this.metadata = info.metadata;
    this.info = info;
    this.#first = first.length > 0 ? first : undefined;
    this.#rest = rest;
  }

  /** Stops reading and lets go of the value. Safe to repeat. */
  async close(): Promise<void> {
    this.destroy();
    await this.#released;
  }

  override [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  override _read(): void {
    const first = this.#first;
    this.#first = undefined;
    if (first || !this.#rest) {
      this.push(first ?? null);
      return;
    }
    this.#rest.next().then(
      (bytes) => this.push(bytes),
      (error: Error) => this.destroy(error),
    );
  }

  /** @internal */
  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#released = (this.#rest?.release() ?? Promise.resolve()).then(() => done(error));
  }
}
