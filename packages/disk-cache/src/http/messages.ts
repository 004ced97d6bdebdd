// Requests and responses as the cache sees them, whichever client made them.

/** Lower-case names; a repeated field has an array. Values are Latin-1, so they hold any bytes. */
export type HeaderMap = Record<string, string | string[]>;

/** Lower-case names; the lines of a repeated field are joined. */
export type RequestHeaders = Record<string, string>;

export type CacheMode = 'default' | 'no-store' | 'reload' | 'no-cache' | 'force-cache' | 'only-if-cached';

export interface CacheRequest {
  method: string;
  origin: string;
  /** With the query. */
  path: string;
  headers: RequestHeaders;
  hasBody: boolean;
  mode: CacheMode;
}

export interface ResponseHead {
  status: number;
  statusText: string;
  headers: HeaderMap;
}

/** A head, with the times that its age is reckoned from (milliseconds since the epoch). */
export interface TimedHead extends ResponseHead {
  requestedAt: number;
  receivedAt: number;
}

export type Body = Buffer | AsyncIterable<Buffer>;

export const NO_BODY = Buffer.alloc(0);

export interface Reply extends ResponseHead {
  body: Body;
  /** Filled in by the time the body ends. */
  trailers?: HeaderMap;
}

export interface NetworkReply extends Reply, TimedHead {
  body: AsyncIterable<Buffer>;
  /** Whether a redirect was followed below the cache, which makes this the response of another URL. */
  redirected: boolean;
  /** Whether the last byte has arrived, so that reading the body cannot block. */
  hasArrived(): boolean;
  /** Gives up a body that nobody will read. */
  discard(): void;
}

export interface SendOptions {
  /** Aborting ends the request and its body. */
  signal: AbortSignal;
  /** Sent in place of the caller's own `If-None-Match` and `If-Modified-Since`. */
  validators?: RequestHeaders | undefined;
  /** Hides the request's progress from a caller who has had its response already. */
  silent?: boolean;
}

/** Sends the caller's request to the server. */
export type Send = (options: SendOptions) => Promise<NetworkReply>;
