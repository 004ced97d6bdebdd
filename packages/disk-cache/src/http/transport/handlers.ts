// undici's two handler interfaces, declared here so that neither the code nor its typings need undici installed.
import type { HeaderMap } from '../messages.js';

export type RawHeaders = readonly (Buffer | string | readonly (Buffer | string)[])[];

export interface DispatchOptions {
  origin?: string | URL;
  path: string;
  method: string;
  headers?: unknown;
  body?: unknown;
  query?: Record<string, string>;
  upgrade?: unknown;
  maxRedirections?: number | null;
}

export interface Controller {
  abort(reason?: unknown): void;
  pause(): void;
  resume(): void;
}

/** Calls that both interfaces have, and that the cache only relays. */
export interface Progress {
  onBodySent?(...details: unknown[]): void;
  onRequestSent?(): void;
  onResponseStarted?(): void;
}

/** What undici 7 gives its interceptors, and all that undici 8 takes. */
export interface ControllerHandler extends Progress {
  onRequestStart(controller: Controller, context: object | undefined): void;
  onResponseStart?(controller: Controller, status: number, headers: HeaderMap, statusText?: string): void;
  onResponseData?(controller: Controller, chunk: Buffer): void;
  onResponseEnd?(controller: Controller, trailers: HeaderMap): void;
  onResponseError?(controller: Controller, error: unknown): void;
}

/** What the `fetch` of Node 20 to 24 gives its dispatcher, and all that undici 6 takes. Returning `false` pauses. */
export interface LegacyHandler extends Progress {
  onConnect?(abort: (reason?: unknown) => void, context: object | undefined): void;
  onHeaders?(status: number, headers: RawHeaders, resume: () => void, statusText?: string): boolean | undefined;
  onData?(chunk: Buffer): boolean | undefined;
  onComplete?(trailers: RawHeaders | null): void;
  onError?(error: unknown): void;
}

export type Handler = ControllerHandler | LegacyHandler;

export type Dispatch = (options: DispatchOptions, handler: Handler) => boolean;

export function takesController(handler: Handler): handler is ControllerHandler {
  return 'onRequestStart' in handler && typeof handler.onRequestStart === 'function';
}

export function toRawHeaders(headers: HeaderMap): Buffer[] {
  const raw: Buffer[] = [];
  for (const [name, field] of Object.entries(headers)) {
    for (const line of Array.isArray(field) ? field : [field]) {
      raw.push(Buffer.from(name, 'latin1'), Buffer.from(line, 'latin1'));
    }
  }
  return raw;
}

export function fromRawHeaders(raw: RawHeaders): HeaderMap {
  const headers: HeaderMap = Object.create(null);
  for (let index = 0; index < raw.length; index += 2) {
    const name = String(raw[index]).toLowerCase();
    for (const value of [raw[index + 1] ?? []].flat()) {
      const line = typeof value === 'string' ? value : value.toString('latin1');
      const earlier = headers[name];
      headers[name] = earlier === undefined ? line : [earlier, line].flat();
    }
  }
  return headers;
}

export function relayProgress(target: Progress): Required<Progress> {
  return {
    onBodySent: (...details) => target.onBodySent?.(...details),
    onRequestSent: () => target.onRequestSent?.(),
    onResponseStarted: () => target.onResponseStarted?.(),
  };
}

export function asControllerHandler(handler: Handler): ControllerHandler {
  if (takesController(handler)) return handler;
  return {
    onRequestStart: (controller, context) => handler.onConnect?.((reason) => controller.abort(reason), context),
    onResponseStart(controller, status, headers, statusText) {
      const wantsMore = handler.onHeaders?.(status, toRawHeaders(headers), () => controller.resume(), statusText);
      // `fetch` returns false for an informational response, and never resumes.
      if (wantsMore === false && status >= 200) controller.pause();
    },
    onResponseData(controller, chunk) {
      if (handler.onData?.(chunk) === false) controller.pause();
    },
    onResponseEnd: (_, trailers) => handler.onComplete?.(toRawHeaders(trailers)),
    onResponseError: (_, error) => handler.onError?.(error),
    ...relayProgress(handler),
  };
}

export function asLegacyHandler(handler: Required<ControllerHandler>): LegacyHandler {
  let paused = false;
  let abortRequest: ((reason?: unknown) => void) | undefined;
  let resumeResponse: (() => void) | undefined;
  const controller: Controller = {
    abort: (reason) => abortRequest?.(reason),
    pause() {
      paused = true;
    },
    resume() {
      if (!paused) return;
      paused = false;
      resumeResponse?.();
    },
  };
  return {
    onConnect(abort, context) {
      abortRequest = abort;
      handler.onRequestStart(controller, context);
    },
    onHeaders(status, headers, resume, statusText) {
      resumeResponse = resume;
      handler.onResponseStart(controller, status, fromRawHeaders(headers), statusText);
      return !paused;
    },
    onData(chunk) {
      handler.onResponseData(controller, chunk);
      return !paused;
    },
    onComplete: (trailers) => handler.onResponseEnd(controller, fromRawHeaders(trailers ?? [])),
    onError: (error) => handler.onResponseError(controller, error),
    ...relayProgress(handler),
  };
}
