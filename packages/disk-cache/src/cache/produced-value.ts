import { Readable } from 'node:stream';
import { asFault } from '../platform/errors.js';
import type { FileSystem } from '../platform/file-system.js';
import { whenCollected } from '../platform/when-collected.js';
import type { OnWritten } from '../store/staged-value.js';
import { unlessAborted } from './abort.js';
import { toChunk } from './sources.js';
import { chunksOf } from './stream-chunks.js';

/** Far more than a write gathers before it goes to its file. One that falls this far behind has met a disk fault. */
const MOST_UNWRITTEN = 4 * 2 ** 20;
const READ_SIZE = 256 * 2 ** 10;

/** Stores the chunks, and tells how many bytes its file holds after each write to it. Rejects as the chunks do. */
export type StreamWriter = (chunks: AsyncIterable<Uint8Array>, onWritten: OnWritten) => Promise<boolean>;

interface OpenFile {
  readonly fs: FileSystem;
  readonly fd: number;
}

/** Ends a write without publishing it. */
const STOP = new Error('The value will not be stored.');

/**
 * A stream on its way into the cache, which can afterwards be read from its start whether or not it was stored.
 * It has three parts: what the write put in its file, which stays readable here after the cache deletes it; a little
 * in memory that the write had not got to; and what is still in the source.
 */
export class ProducedValue {
  readonly #source: object;
  readonly #chunks: AsyncIterator<unknown>;
  readonly #controller: AbortController;
  readonly #onSourceEnd: () => void;
  #sourceState: 'idle' | 'busy' | 'ended' = 'idle';
  #received = 0;
  #file: OpenFile | undefined;
  #fileLength = 0;
  #fileRead: Promise<unknown> | undefined;
  #unwritten = Buffer.alloc(0);
  #unwrittenLength = 0;
  #delivered = 0;

  /** `controller` is that of the producer's signal. */
  constructor(source: AsyncIterable<unknown>, controller: AbortController, onSourceEnd: () => void) {
    this.#source = source;
    this.#chunks = chunksOf(source)[Symbol.asyncIterator]();
    this.#controller = controller;
    this.#onSourceEnd = onSourceEnd;
  }

  /** Resolves whether it was stored. `isWanted` is asked just before that. Rejects if the source fails. */
  async store(fs: FileSystem, write: StreamWriter, isWanted: () => Promise<boolean>): Promise<boolean> {
    try {
      return await write(this.#record(isWanted), async (path, length) => {
        // Without the file, the unwritten part grows until the write is stopped.
        this.#file ??= await fs.open(path, 'read').then(
          (fd) => ({ fs, fd }),
          () => undefined,
        );
        if (this.#file) this.#fileLength = length;
      });
    } catch (error) {
      if (error === STOP) return false;
      throw error;
    }
  }

  /** In place of `store`. Reading a first chunk makes sure that the source's failure has a listener. */
  async begin(): Promise<void> {
    const chunk = await this.#pull();
    if (chunk) this.#hold(chunk);
  }

  /** All the bytes. The stream closes this when it ends, is destroyed or is collected. */
  toStream(): Readable {
    return new ProducedStream(this);
  }

  /** Gives the next bytes, or null at the end. */
  async next(): Promise<Buffer | null> {
    // The last bytes reach the file after they were held, and are taken from memory.
    const leftInFile = this.#received - this.#unwrittenLength - this.#delivered;
    if (this.#file && leftInFile > 0) return this.#readFile(this.#file, Math.min(READ_SIZE, leftInFile));
    await this.#closeFile();
    const unwritten = this.#unwritten.subarray(0, this.#unwrittenLength);
    this.#unwritten = Buffer.alloc(0);
    if (unwritten.length > 0) return unwritten;
    const chunk = await this.#pull();
    // A source may use its buffer again for the next chunk.
    return chunk ? Buffer.from(chunk) : null;
  }

  /** Lets go of the file and the source. Never rejects. */
  async close(): Promise<void> {
    const state = this.#sourceState;
    if (state !== 'ended') {
      this.#endSource();
      // An iterator's `return` waits for its `next`, which a stalled download never ends.
      if (state === 'busy') this.#interrupt();
      new Promise((resolve) => resolve(this.#chunks.return?.())).catch(() => {});
    }
    await this.#closeFile();
  }

  async *#record(isWanted: () => Promise<boolean>): AsyncGenerator<Uint8Array> {
    for (let chunk = await this.#pull(); chunk; chunk = await this.#pull()) {
      try {
        yield chunk;
      } finally {
        this.#hold(chunk);
      }
      if (this.#unwrittenLength > MOST_UNWRITTEN) throw STOP;
    }
    if (!(await isWanted())) throw STOP;
  }

  /** Gives the source's next bytes, or `undefined` at its end. */
  async #pull(): Promise<Uint8Array | undefined> {
    while (this.#sourceState === 'idle') {
      this.#sourceState = 'busy';
      const step = await unlessAborted(Promise.resolve(this.#chunks.next()), this.#controller.signal);
      if (this.#sourceState !== 'busy') break;
      if (step.done) return this.#endSource();
      this.#sourceState = 'idle';
      const chunk = toChunk(step.value);
      if (chunk.length > 0) return chunk;
    }
    return undefined;
  }

  /** Keeps a copy of whatever the file lacks, up to the end of this chunk. */
  #hold(chunk: Uint8Array): void {
    this.#received += chunk.length;
    const length = this.#received - this.#fileLength;
    const added = chunk.subarray(Math.max(0, chunk.length - length));
    const kept = this.#unwritten.subarray(this.#unwrittenLength - (length - added.length), this.#unwrittenLength);
    const mustGrow = length > this.#unwritten.length;
    if (mustGrow) this.#unwritten = Buffer.allocUnsafeSlow(Math.max(length, 2 * this.#unwritten.length));
    if (mustGrow || kept.length < this.#unwrittenLength) this.#unwritten.set(kept);
    this.#unwritten.set(added, kept.length);
    this.#unwrittenLength = length;
  }

  async #readFile({ fs, fd }: OpenFile, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(length);
    try {
      const reading = fs.read(fd, bytes, this.#delivered);
      this.#fileRead = reading.catch(() => {});
      const count = await reading;
      if (count === 0) throw new Error('its file was cut short.');
      this.#delivered += count;
      return bytes.subarray(0, count);
    } catch (error) {
      throw asFault(error, 'read back a value');
    }
  }

  async #closeFile(): Promise<void> {
    const file = this.#file;
    if (!file) return;
    this.#file = undefined;
    await this.#fileRead;
    await file.fs.close(file.fd).catch(() => {});
  }

  #interrupt(): void {
    const source = this.#source as Partial<Readable>;
    if (typeof source.destroy === 'function') source.destroy();
    else this.#controller.abort();
  }

  #endSource(): undefined {
    this.#sourceState = 'ended';
    this.#onSourceEnd();
    return undefined;
  }
}

class ProducedStream extends Readable {
  readonly #value: ProducedValue;
  readonly #stopWatching: () => void;

  constructor(value: ProducedValue) {
    super();
    this.#value = value;
    this.#stopWatching = whenCollected(this, value.close.bind(value));
  }

  override _read(): void {
    this.#value.next().then(
      (bytes) => this.push(bytes),
      // A stream that is destroyed without an error would look complete to some readers.
      (error: Error | undefined) => this.destroy(error || new Error('The source failed.')),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#stopWatching();
    void this.#value.close().then(() => done(error));
  }
}
