import { Readable } from 'node:stream';
import type { HeaderMap, NetworkReply } from '../messages.js';
import { type Controller, type ControllerHandler, type Progress, relayProgress } from './handlers.js';

/** Told of what happens to a request before its final response. */
export interface Observer {
  progress: Progress;
  onContext(context: object | undefined): void;
  onInformation(status: number, headers: HeaderMap, statusText?: string): void;
}

/** Turns the calls that a dispatcher makes on a handler into a reply whose body is read at the reader's pace. */
export function receive(
  dispatch: (handler: Required<ControllerHandler>) => void,
  signal: AbortSignal,
  observer: Observer | undefined,
): Promise<NetworkReply> {
  return new Promise((resolve, reject) => {
    const requestedAt = Date.now();
    const trailers: HeaderMap = {};
    let controller: Controller | undefined;
    let context: { history?: unknown[] } | undefined;
    let outcome: 'arrived' | 'failed' | undefined;

    const body = new Readable({
      // A stream of bytes would copy the waiting chunks into one.
      objectMode: true,
      read: () => {
        if (!outcome) controller?.resume();
      },
      destroy(error, done) {
        signal.removeEventListener('abort', onAbort);
        if (!outcome) controller?.abort(error ?? undefined);
        done(error);
      },
    });
    // Before the head, the promise reports a failure; after it, the body's reader finds it.
    body.on('error', () => {});
    const fail = (error: unknown): void => {
      reject(error);
      body.destroy(error as Error);
    };
    const onAbort = (): void => fail(signal.reason);
    signal.addEventListener('abort', onAbort);

    dispatch({
      ...relayProgress(observer?.progress ?? {}),
      onRequestStart(started, startContext) {
        controller = started;
        context = startContext;
        if (signal.aborted) started.abort(signal.reason);
        else observer?.onContext(startContext);
      },
      onResponseStart(_, status, headers, statusText = '') {
        if (status < 200) return observer?.onInformation(status, headers, statusText);
        resolve({
          status,
          statusText,
          headers,
          body,
          trailers,
          requestedAt,
          receivedAt: Date.now(),
          // undici's redirect interceptor lists every URL that it has asked.
          redirected: (context?.history?.length ?? 0) > 1,
          hasArrived: () => outcome === 'arrived',
          discard: () => body.destroy(),
        });
      },
      onResponseData(source, chunk) {
        if (chunk.length > 0 && !body.push(chunk)) source.pause();
      },
      onResponseEnd(_, received) {
        outcome = 'arrived';
        Object.assign(trailers, received);
        body.push(null);
      },
      onResponseError(_, error) {
        outcome = 'failed';
        fail(error);
      },
    });
  });
}
