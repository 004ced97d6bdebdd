// What really goes over the connection, below every interceptor. undici tells it on its diagnostics channels, which
// are subscribed to only while one of the cache's requests awaits its response.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import type { PeerCertificate, TLSSocket } from 'node:tls';
import type { HeaderMap } from '../messages.js';
import { fromRawHeaders, type RawHeaders } from './handlers.js';
import { type Http2Ending, watchNextStream } from './http2.js';

/** undici's own record of a request. */
export interface WireRequest {
  method: string;
  path: string;
  /** Names and values in turn. */
  headers: unknown;
  aborted: boolean;
}

export interface Connection {
  socket: Socket;
  http2: Http2Ending | undefined;
  /** The fingerprint of the client's certificate. */
  certificate: string | undefined;
}

export interface Wire {
  request: WireRequest;
  status: number;
  /** The response's headers, before any interceptor changed them. */
  headers: HeaderMap;
  /** undici 6 does not tell it for HTTP/2. */
  connection: Connection | undefined;
}

const connections = new WeakMap<WireRequest, Connection>();
let arriving: Wire | undefined;
let watchers = 0;

function onSend(message: unknown): void {
  const { request, socket } = message as { request: WireRequest; socket?: Socket };
  if (!socket) return;
  const own: Partial<PeerCertificate> | null | undefined = (socket as Partial<TLSSocket>).getCertificate?.();
  connections.set(request, { socket, http2: watchNextStream(socket), certificate: own?.fingerprint256 });
}

function onHeaders(message: unknown): void {
  const { request, response } = message as {
    request: WireRequest;
    response: { statusCode: number; headers: RawHeaders | HeaderMap };
  };
  const { statusCode: status, headers: given } = response;
  const headers = Array.isArray(given) ? fromRawHeaders(given) : { ...(given as HeaderMap) };
  arriving = { request, status, headers, connection: connections.get(request) };
  // Not queueMicrotask, which a program's tests may have faked.
  void Promise.resolve().then(() => {
    arriving = undefined;
  });
}

const LISTENERS = Object.entries({ 'undici:client:sendHeaders': onSend, 'undici:request:headers': onHeaders });

/** Gives the function that ends the watch. */
export function watchWire(): () => void {
  if (watchers++ === 0) for (const [name, listener] of LISTENERS) subscribe(name, listener);
  let isWatching = true;
  return () => {
    if (isWatching && --watchers === 0) for (const [name, listener] of LISTENERS) unsubscribe(name, listener);
    isWatching = false;
  };
}

/** For a handler that is being given a response's head: undici announces that just before, in the same call. */
export function arrivingWire(status: number): Wire | undefined {
  return arriving?.status === status ? arriving : undefined;
}
