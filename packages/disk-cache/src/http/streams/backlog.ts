import { SpillFile } from './spill-file.js';

/** From here on, the writer is asked to wait. */
const HIGH_WATER = 256 * 1024;
/** What a writer that does not wait adds beyond this goes to a file. */
const MAX_IN_MEMORY = 4 * 2 ** 20;
const READ_SIZE = 64 * 1024;

/** The chunks of a body that have arrived and not been read. It takes any amount in bounded memory. */
export class Backlog implements AsyncIterable<Buffer> {
  /** In order: chunks, and counts of bytes that are in the file. */
  #queue: (Buffer | number)[] = [];
  #inMemory = 0;
  #size = 0;
  #file: SpillFile | undefined;
  #outcome: { error: unknown } | 'ended' | undefined;
  #wake: (() => void) | undefined;
  readonly #directory: string | undefined;
  readonly #onRoom: () => void;
  /** The reader has gone. */
  isCancelled = false;
  /** The file could not be written, so that the memory is no longer bounded unless the writer waits. */
  cannotSpill = false;

  /** `onRoom` is called when the backlog is no longer full, and when it is cancelled. */
  constructor(directory: string | undefined, onRoom: () => void) {
    this.#directory = directory;
    this.#onRoom = onRoom;
  }

  get isFull(): boolean {
    return this.#size >= HIGH_WATER;
  }

  get hasSpilled(): boolean {
    return this.#file !== undefined;
  }

  push(chunk: Buffer): void {
    if (this.#outcome || chunk.length === 0) return;
    if (this.#inMemory < MAX_IN_MEMORY || !this.#spill(chunk)) {
      this.#queue.push(chunk);
      this.#inMemory += chunk.length;
    }
    this.#size += chunk.length;
    this.#wake?.();
  }

  end(): void {
    this.#outcome ??= 'ended';
    this.#wake?.();
  }

  /** The reader gets the error after the chunks that came before it. */
  fail(error: unknown): void {
    this.#outcome ??= { error };
    this.#wake?.();
  }

  /** Drops what has not been read. */
  cancel(error: unknown = new Error('The body was given up')): void {
    if (this.isCancelled) return;
    this.isCancelled = true;
    this.#outcome = { error };
    this.#release();
    this.#wake?.();
    this.#onRoom();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      while (this.#queue.length > 0 || !this.#outcome) {
        if (this.#queue.length > 0) yield this.#shift();
        else await this.#arrival();
      }
    } finally {
      if (this.#queue.length > 0 || !this.#outcome) this.cancel();
      else this.#release();
    }
    if (this.#outcome !== 'ended') throw this.#outcome.error;
  }

  #arrival(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #shift(): Buffer {
    const wasFull = this.isFull;
    let next = this.#queue.shift() as Buffer | number;
    if (typeof next === 'number') {
      if (next > READ_SIZE) this.#queue.unshift(next - READ_SIZE);
      next = (this.#file as SpillFile).take(Math.min(next, READ_SIZE));
    } else {
      this.#inMemory -= next.length;
    }
    this.#size -= next.length;
    if (wasFull && !this.isFull) this.#onRoom();
    return next;
  }

  #spill(chunk: Buffer): boolean {
    if (this.cannotSpill) return false;
    try {
      this.#file ??= new SpillFile(this.#directory);
      this.#file.append(chunk);
    } catch {
      this.cannotSpill = true;
      return false;
    }
    const before = typeof this.#queue.at(-1) === 'number' ? (this.#queue.pop() as number) : 0;
    this.#queue.push(before + chunk.length);
    return true;
  }

  #release(): void {
    this.#queue = [];
    this.#size = 0;
    this.#file?.close();
    this.#file = undefined;
  }
}
