import type { HeaderMap, Reply } from '../messages.js';
import { inChunks } from '../streams/chunks.js';
import { type Controller, type ControllerHandler, toRawHeaders } from './handlers.js';
import type { Observer } from './network.js';

/** Plays a reply to the caller's handler, and is the controller by which the caller pauses or aborts it. */
export class Delivery implements Controller, Observer {
  readonly #handler: ControllerHandler;
  readonly #abort = new AbortController();
  /** The caller gets this before any request is sent; what the dispatcher below would have given it is added later. */
  readonly #context = {};
  #headers: HeaderMap = {};
  #trailers: HeaderMap = {};
  #rawHeaders: Buffer[] | undefined;
  #rawTrailers: Buffer[] | undefined;
  #over = false;
  #wake: (() => void) | undefined;
  paused = false;
  aborted = false;
  reason: unknown = null;

  constructor(handler: ControllerHandler) {
    this.#handler = handler;
  }

  get progress(): ControllerHandler {
    return this.#handler;
  }

  /** The same list each time, since interceptors edit or replace it for the handlers after them. */
  get rawHeaders(): Buffer[] {
    this.#rawHeaders ??= toRawHeaders(this.#headers);
    return this.#rawHeaders;
  }

  set rawHeaders(list: Buffer[]) {
    this.#rawHeaders = list;
  }

  get rawTrailers(): Buffer[] {
    this.#rawTrailers ??= toRawHeaders(this.#trailers);
    return this.#rawTrailers;
  }

  set rawTrailers(list: Buffer[]) {
    this.#rawTrailers = list;
  }

  pause(): void {
    this.paused = true;
  }

  resume(): void {
    this.paused = false;
    this.#wake?.();
  }

  abort(reason?: unknown): void {
    if (this.#over) return;
    this.aborted = true;
    this.reason = reason ?? new DOMException('The request was aborted', 'AbortError');
    this.#fail(this.reason);
  }

  onContext(context: object | undefined): void {
    Object.assign(this.#context, context);
  }

  onInformation(status: number, headers: HeaderMap, statusText?: string): void {
    this.#start(status, headers, statusText);
  }

  async run(respond: (abort: AbortController) => Promise<Reply>): Promise<void> {
    try {
      this.#handler.onRequestStart(this, this.#context);
      if (!this.#over) await this.#play(await respond(this.#abort));
    } catch (error) {
      this.#fail(error);
    }
  }

  async #play({ status, statusText, headers, body, trailers = {} }: Reply): Promise<void> {
    this.#start(status, headers, statusText);
    if (this.paused) await this.#resumed();
    if (Buffer.isBuffer(body)) {
      this.#write(body);
    } else {
      for await (const chunk of inChunks(body)) {
        if (this.paused) await this.#resumed();
        this.#write(chunk);
        if (this.#over) break;
      }
    }
    if (this.#over) return;
    this.#trailers = trailers;
    this.#rawTrailers = undefined;
    // undici's retry handler throws from here, and expects the error back.
    this.#handler.onResponseEnd?.(this, trailers);
    this.#over = true;
  }

  #start(status: number, headers: HeaderMap, statusText: string | undefined): void {
    if (this.#over) return;
    // A copy, because the handler may change what is stored, or about to be.
    this.#headers = { ...headers };
    for (const name in headers) if (Array.isArray(headers[name])) this.#headers[name] = [...headers[name]];
    this.#rawHeaders = undefined;
    this.#handler.onResponseStart?.(this, status, this.#headers, statusText);
  }

  #write(chunk: Buffer): void {
    if (!this.#over && chunk.length > 0) this.#handler.onResponseData?.(this, chunk);
  }

  async #resumed(): Promise<void> {
    while (this.paused && !this.#over) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  #fail(error: unknown): void {
    if (this.#over) return;
    this.#over = true;
    this.#abort.abort(error);
    this.#wake?.();
    this.#handler.onResponseError?.(this, error);
  }
}
