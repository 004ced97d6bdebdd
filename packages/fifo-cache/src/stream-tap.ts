import { finished, type Readable } from 'node:stream';
import { setImmediate } from 'node:timers';

const tapListeners = new WeakSet<object>();

/**
 * Reads a Node stream and leaves it whole for whoever else reads it. The chunks come from `data` events, which tell of
 * every chunk, whoever asked for it. Make it in the caller's tick, before anything flows.
 */
export class StreamTap implements AsyncIterable<unknown> {
  readonly #chunks: unknown[] = [];
  readonly #earlierListeners: object[];
  #end: { error: unknown } | undefined;
  #onEvent = (): void => {};
  readonly #wake = (): void => this.#onEvent();
  readonly #collect = (chunk: unknown): void => {
    this.#chunks.push(chunk);
    this.#wake();
  };

  constructor(private readonly stream: Readable) {
    this.#earlierListeners = stream.listeners('readable');
    tapListeners.add(this.#wake);
    // Listening for `readable` keeps the stream from flowing faster than it is stored.
    stream.on('readable', this.#wake).on('data', this.#collect).on('removeListener', this.#wake);
    finished(stream, { writable: false }, (error) => {
      this.#end = { error };
      this.#wake();
    });
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<unknown> {
    // The caller may be about to pipe it.
    await new Promise((resolve) => setImmediate(resolve));
    while (!this.#end?.error) {
      if (this.#chunks.length > 0) yield* this.#chunks.splice(0);
      else if (this.#end) return;
      else if (this.stream.destroyed || this.#isPulled() || this.stream.read() === null) await this.#nextEvent();
    }
    throw this.#end.error;
  }

  /** Destroys the stream, unless others are reading it: then it flows on for them. */
  cancel(): void {
    this.stream.off('removeListener', this.#wake).off('data', this.#collect).off('readable', this.#wake);
    if (this.stream.listenerCount('data') === 0 && !this.#isPulled()) this.stream.destroy();
  }

  /** A reader that pulls, such as a `for await`, would miss what is read here, so it sets the pace. */
  #isPulled(): boolean {
    const listeners = this.stream.listeners('readable');
    return listeners.some((listener) => !tapListeners.has(listener) && !this.#earlierListeners.includes(listener));
  }

  #nextEvent(): Promise<void> {
    return new Promise((resolve) => {
      this.#onEvent = resolve;
    });
  }
}
