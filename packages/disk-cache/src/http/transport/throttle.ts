import type { Socket } from 'node:net';
import type { Controller } from './handlers.js';
import type { Wire } from './wire.js';

/** Bytes at the end of a body that are taken without a pause. The socket may hold them all, and be about to close. */
const LAST_STRETCH = 256 * 1024;

/**
 * Pauses a download, where undici can bear it. The undici in Node 22 and 24 throws an uncaught assertion if a
 * connection closes while its parser is paused. Some of its retry handlers cannot resume a second connection.
 */
export class Throttle {
  readonly #wire: Wire | undefined;
  /** That of an HTTP/1 connection. */
  readonly #socket: Socket | undefined;
  #remaining: number;
  #paused: Controller | undefined;
  #isClosing = false;

  constructor(wire: Wire | undefined, length: number) {
    this.#wire = wire;
    this.#socket = wire?.connection?.http2 ? undefined : wire?.connection?.socket;
    this.#remaining = length;
  }

  /** Call for each chunk, with whether the reader has enough for now. */
  onData(source: Controller, size: number, isFull: boolean): void {
    this.#remaining -= size;
    const isRetried = this.#wire?.request.aborted === true;
    if (isRetried || this.#isClosing || this.#remaining <= LAST_STRETCH) {
      this.resume();
    } else if (isFull) {
      if (!this.#paused) this.#socket?.prependListener('end', this.#onClosing).prependListener('error', this.#onError);
      this.#paused = source;
      source.pause();
    }
  }

  resume(): void {
    const source = this.#paused;
    this.forget();
    source?.resume();
  }

  /** For when the response is over. */
  forget(): void {
    if (this.#paused) this.#socket?.off('end', this.#onClosing).off('error', this.#onError);
    this.#paused = undefined;
  }

  readonly #onClosing = (): void => {
    this.#isClosing = true;
    this.resume();
  };

  /** undici takes a reset for an end, and it is too late to resume. So its listener is shown an ordinary failure. */
  readonly #onError = (error: NodeJS.ErrnoException): void => {
    if (error.code !== 'ECONNRESET') return;
    error.code = 'EPIPE';
    void Promise.resolve().then(() => {
      error.code = 'ECONNRESET';
    });
  };
}
