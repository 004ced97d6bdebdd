import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';

/** @internal None of these rejects. */
export interface Edit {
  write(chunk: Uint8Array): Promise<void>;
  /** Takes its place among the key's writes at once, and publishes when `isComplete` turns out true. */
  commit(isComplete: Promise<boolean>): Promise<boolean>;
  abort(): Promise<void>;
}

/** A new value for one key. Only `commit()` publishes it; disk faults show in its result, never on the stream. */
export class EditorOutputStream extends Writable {
  readonly #edit: Edit;
  #outcome: Promise<boolean> | undefined;

  /** @internal */
  constructor(edit: Edit) {
    // Finishing must not destroy the stream, since destroying it means abort.
    super({ autoDestroy: false, highWaterMark: 256 * 2 ** 10 });
    this.#edit = edit;
  }

  /** Ends the stream if need be, and resolves whether the value was stored. */
  commit(): Promise<boolean> {
    this.#outcome ??= this.#edit.commit(this.#complete()).finally(() => this.destroy());
    return this.#outcome;
  }

  /** Discards what was written and keeps the previous value. After `commit()` it only waits for that. */
  async abort(): Promise<void> {
    if (this.#outcome === undefined) this.destroy();
    await this.#outcome;
  }

  /** For `finally`: safe to call at any time, any number of times. */
  abortUnlessCommitted(): Promise<void> {
    return this.abort();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.abort();
  }

  /** @internal */
  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    void this.#edit.write(chunk).then(() => done());
  }

  /** @internal */
  override destroy(error?: Error): this {
    // Here rather than in `_destroy`, so that the key is free again as soon as this returns.
    this.#outcome ??= this.#edit.abort().then(() => false);
    return super.destroy(error);
  }

  async #complete(): Promise<boolean> {
    if (this.errored) return false;
    if (this.writableFinished) return true;
    const finishing = finished(this);
    if (!this.writableEnded) this.end();
    return finishing.then(
      () => true,
      () => false,
    );
  }
}
