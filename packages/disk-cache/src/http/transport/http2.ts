// undici reports an HTTP/2 stream that was reset, or lost its connection, as complete. Without a length to check the
// body by, only Node's stream shows the difference.
import type { ClientHttp2Session, ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { performance } from 'node:perf_hooks';

/**
 * Node's servers reset a stream by ending it first, which looks like any other end. So an end is believed only if it
 * follows the last data within this many idle milliseconds.
 */
const MAX_SILENCE = 4;

export interface Http2Ending {
  /** Becomes true when the server has ended the stream in good order. */
  isWhole: boolean;
}

/** Watches the stream that undici is about to open on a socket. Gives `undefined` for HTTP/1. */
export function watchNextStream(socket: Socket): Http2Ending | undefined {
  const session = Object.getOwnPropertySymbols(socket)
    .map((symbol): unknown => Reflect.get(socket, symbol))
    .find((value): value is ClientHttp2Session => value?.constructor?.name === 'ClientHttp2Session');
  if (!session) return undefined;
  const ending = { isWhole: false };
  const own = Object.getOwnPropertyDescriptor(session, 'request');
  const { request } = session;
  session.request = (...details) => {
    if (own) Object.defineProperty(session, 'request', own);
    else Reflect.deleteProperty(session, 'request');
    return watch(request.apply(session, details), ending);
  };
  return ending;
}

function watch(stream: ClientHttp2Stream, ending: Http2Ending): ClientHttp2Stream {
  const { push } = stream;
  let idleAtLastData = Number.NaN;
  stream.once('response', () => {
    idleAtLastData = idleTime();
  });
  stream.push = (chunk, encoding) => {
    if (chunk === null) {
      // A proper end comes before the stream closes.
      ending.isWhole = !stream.closed && idleTime() - idleAtLastData <= MAX_SILENCE;
      stream.push = push;
    }
    idleAtLastData = idleTime();
    return push.call(stream, chunk, encoding);
  };
  return stream;
}

/** Unlike the time of day, it does not count what this process was busy with. */
function idleTime(): number {
  return performance.eventLoopUtilization().idle;
}
