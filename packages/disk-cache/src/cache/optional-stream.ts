import { invalidArgument, LarderError } from '../platform/errors.js';

/** A stream that may not be there: a miss, or an edit that the cache cannot take. */
export class OptionalStream<T> {
  static readonly #absent = new OptionalStream<never>(undefined);
  readonly #stream: T | undefined;

  private constructor(stream: T | undefined) {
    this.#stream = stream;
  }

  static of<T>(stream: T): OptionalStream<T> {
    if (stream === undefined || stream === null) {
      throw invalidArgument('OptionalStream.of needs a stream. For none, use OptionalStream.absent().');
    }
    return new OptionalStream(stream);
  }

  static absent<T = never>(): OptionalStream<T> {
    return OptionalStream.#absent;
  }

  isPresent(): this is { orUndefined(): T } & OptionalStream<T> {
    return this.#stream !== undefined;
  }

  /** Throws `ERR_ABSENT` if there is no stream. */
  get(): T {
    if (this.#stream === undefined) {
      throw new LarderError('ERR_ABSENT', 'There is no stream. Check isPresent() before calling get().');
    }
    return this.#stream;
  }

  orUndefined(): T | undefined {
    return this.#stream;
  }

  /** Disposes of the stream, if there is one. */
  async [Symbol.asyncDispose](): Promise<void> {
    await (this.#stream as Partial<AsyncDisposable> | undefined)?.[Symbol.asyncDispose]?.();
  }
}
