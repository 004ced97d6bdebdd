import { startTiming } from '../clock.js';
import type { HeaderMap, NetworkReply } from '../messages.js';
import { firstLine } from '../rules/fields.js';
import { hasDefiniteEnd } from '../rules/storing.js';
import { Backlog } from '../streams/backlog.js';
import { type Controller, type ControllerHandler, type Progress, relayProgress } from './handlers.js';
import { Throttle } from './throttle.js';
import { arrivingWire, type Wire, watchWire } from './wire.js';

/** Told of what happens to a request before its final response. */
export interface Observer {
  progress: Progress;
  onContext(context: object | undefined): void;
  onInformation(status: number, headers: HeaderMap, statusText?: string): void;
}

export interface Received {
  reply: Omit<NetworkReply, 'sent'>;
  /** Missing if the response did not come straight from one of undici's connections. */
  wire: Wire | undefined;
  /** The URLs that a redirect handler below has asked, if there is such a handler. */
  history: unknown[] | undefined;
}

/** Turns the calls that a dispatcher makes on a handler into a reply whose body is read at the reader's pace. */
export function receive(
  dispatch: (handler: Required<ControllerHandler>) => void,
  {
    signal,
    observer,
    directory,
  }: { signal: AbortSignal; observer?: Observer | undefined; directory?: string | undefined },
): Promise<Received> {
  return new Promise((resolve, reject) => {
    const stopTiming = startTiming();
    const stopWatching = watchWire();
    const trailers: HeaderMap = {};
    let controller: Controller | undefined;
    let history: unknown[] | undefined;
    let throttle: Throttle | undefined;
    let outcome: 'arrived' | 'failed' | undefined;

    const finish = (how: typeof outcome): void => {
      outcome = how;
      stopWatching();
      throttle?.forget();
    };
    const body = new Backlog(directory, () => {
      if (outcome) return;
      if (!body.isCancelled) return throttle?.resume();
      finish('failed');
      controller?.abort(signal.reason ?? new DOMException('The body was given up', 'AbortError'));
    });
    signal.addEventListener(
      'abort',
      () => {
        reject(signal.reason);
        body.cancel(signal.reason);
      },
      { once: true },
    );

    const handler: Required<ControllerHandler> = {
      ...relayProgress(observer?.progress ?? {}),
      onRequestStart(started, context) {
        controller = started;
        history = (context as { history?: unknown[] } | undefined)?.history;
        if (signal.aborted) started.abort(signal.reason);
        else observer?.onContext(context);
      },
      onResponseStart(_, status, headers, statusText = '') {
        if (status < 200) return observer?.onInformation(status, headers, statusText);
        const wire = arrivingWire(status);
        const http2 = wire?.connection?.http2;
        const hasEnd = hasDefiniteEnd(status, wire?.headers ?? headers);
        stopWatching();
        throttle = new Throttle(wire, Number(firstLine(headers['content-length']) ?? Infinity));
        const reply: Received['reply'] = {
          status,
          statusText,
          headers,
          body,
          trailers,
          ...stopTiming(),
          framed: hasEnd || http2 !== undefined,
          wasCut: () => http2?.isWhole === false && !wire?.request.aborted,
          redirected: (history?.length ?? 0) > 1,
          hasArrived: () => outcome === 'arrived' && !body.hasSpilled,
          discard: () => body.cancel(),
        };
        resolve({ reply, wire, history });
      },
      onResponseData(source, chunk) {
        // A retry handler may have moved to another connection without saying so.
        controller = source;
        if (body.isCancelled) return source.abort(signal.reason);
        body.push(chunk);
        throttle?.onData(source, chunk.length, body.isFull);
      },
      onResponseEnd(_, received) {
        finish('arrived');
        Object.assign(trailers, received);
        body.end();
      },
      onResponseError(_, error) {
        finish('failed');
        // Before the head, the promise reports a failure; after it, the body's reader finds it.
        reject(error);
        body.fail(error);
      },
    };
    try {
      dispatch(handler);
    } catch (error) {
      finish('failed');
      reject(error);
    }
  });
}
