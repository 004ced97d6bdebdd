import { finished, Writable } from 'node:stream';
import { whenCollected } from '../platform/when-collected.js';
import type { WriteOptions } from './types.js';

/** @internal None of these rejects. */
export interface Edit {
  /** Throws if the options are not valid, and then changes nothing. */
  relabel(options: WriteOptions): void;
  write(chunk: Uint8Array): Promise<void>;
  /** Takes its place among the key's writes at once, and publishes when `isComplete` turns out true. */
  commit(isComplete: Promise<boolean>): Promise<boolean>;
  readonly abort: () => Promise<void>;
}

/** A new value for one key. Only `commit()` publishes it; disk faults show in its result, never on the stream. */
export class EditorOutputStream extends Writable {
  readonly #edit: Edit;
  readonly #stopWatching: () => void;
  #outcome: Promise<boolean> | undefined;

  /** @internal */
  constructor(edit: Edit) {
    // Finishing must not destroy the stream, since destroying it means abort.
    super({ autoDestroy: false, highWaterMark: 256 * 2 ** 10 });
    this.#edit = edit;
    // An edit that its program drops would hide its key, and keep its file, for good.
    this.#stopWatching = whenCollected(this, edit.abort);
  }

  /**
   * Ends the stream if need be, and resolves whether the value was stored. Each of `options` that is given replaces
   * the one given to `edit`, for what is known only at the end, such as a digest.
   */
  async commit(options?: WriteOptions): Promise<boolean> {
    if (options !== undefined && options !== null && this.#outcome === undefined) this.#edit.relabel(options);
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
    this.#stopWatching();
    // Here rather than in `_destroy`, so that the key is free again as soon as this returns.
    this.#outcome ??= this.#edit.abort().then(() => false);
    return super.destroy(error);
  }

  async #complete(): Promise<boolean> {
    if (this.errored) return false;
    if (this.writableFinished) return true;
    const finishing = new Promise<boolean>((resolve) => finished(this, (error) => resolve(!error)));
    if (!this.writableEnded) this.end();
    return finishing;
  }
}
