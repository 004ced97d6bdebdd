// Finds out what a dispatcher would send for a request, by dispatching one that is aborted before it is written.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { type ControllerHandler, relayProgress } from './handlers.js';
import type { WireRequest } from './wire.js';

/** The header by which a dry run is recognised among all that undici is asked to send. */
export const DRY_RUN = 'x-larder-dry-run';

const CREATED = 'undici:request:create';

export interface Findings {
  /** Missing if the dispatcher failed first, or does not send with undici. */
  request?: WireRequest;
  /** Whether the dispatcher got as far as starting the request. */
  started: boolean;
  followsRedirects: boolean;
}

/** How a connection drives a request: the first two names are undici 8's, the others those of earlier versions. */
type Driven = WireRequest &
  Partial<Record<'onRequestStart' | 'onConnect', (abort: (reason: unknown) => void) => void>> &
  Partial<Record<'onResponseError' | 'onError', (error: unknown) => void>>;

const running = new Map<unknown, (request: Driven) => void>();

function onCreate(message: unknown): void {
  const { request } = message as { request: Driven };
  if (!Array.isArray(request.headers)) return;
  const index = request.headers.indexOf(DRY_RUN);
  if (index >= 0) running.get(request.headers[index + 1])?.(request);
}

/** `dispatch` must send `mark` as the header `DRY_RUN`. */
export function dryRun(dispatch: (mark: string, handler: Required<ControllerHandler>) => void): Promise<Findings> {
  return new Promise((resolve) => {
    const mark = Math.random().toString(36).slice(2);
    const findings: Findings = { started: false, followsRedirects: false };
    const reason = new DOMException('A dry run by the cache', 'AbortError');
    const finish = (): void => {
      if (running.delete(mark) && running.size === 0) unsubscribe(CREATED, onCreate);
      resolve(findings);
    };

    if (running.size === 0) subscribe(CREATED, onCreate);
    running.set(mark, (request) => {
      findings.request = request;
      // Started and aborted here, the request neither waits for a connection nor makes undici close one.
      const fail = (): void => (request.onResponseError ?? request.onError)?.call(request, reason);
      try {
        (request.onRequestStart ?? request.onConnect)?.call(request, fail);
        if (!request.aborted) fail();
      } catch {
        // A handler that throws here would end the process.
      }
      finish();
    });
    try {
      dispatch(mark, {
        ...relayProgress({}),
        onRequestStart(controller, context) {
          findings.started = true;
          findings.followsRedirects ||= context !== undefined && context !== null && 'history' in context;
          controller.abort(reason);
        },
        onResponseStart(controller) {
          findings.started = true;
          controller.abort(reason);
          finish();
        },
        onResponseData() {},
        onResponseEnd: finish,
        onResponseError: finish,
      });
    } catch {
      finish();
    }
  });
}
