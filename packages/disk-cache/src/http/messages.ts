// Requests and responses as the cache sees them, whichever client made them.
import type { Times } from './clock.js';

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
  /** Credentials that the client adds below the cache. They tell requests apart whatever the response says. */
  hidden?: string | undefined;
  /** The whole body, if it is part of the key. */
  body?: Buffer | undefined;
  /** What the response is stored under, if that is not the URL alone. */
  key?: string[] | undefined;
}

export interface ResponseHead {
  status: number;
  statusText: string;
  headers: HeaderMap;
}

/** A head, with the times that its age is reckoned from. */
export interface TimedHead extends ResponseHead, Times {}

export type Body = Buffer | AsyncIterable<Buffer>;

export const NO_BODY = Buffer.alloc(0);

export interface Reply extends ResponseHead {
  body: Body;
  /** Filled in by the time the body ends. */
  trailers?: HeaderMap;
}

export interface NetworkReply extends Reply, TimedHead {
  body: AsyncIterable<Buffer>;
  /** The request as it went out, with what the client added below the cache. */
  sent: CacheRequest;
  /** Whether the client has undone the body's `Content-Encoding`, and left the header in place. */
  decoded?: boolean;
  /** Whether it would show if the body were cut. */
  framed: boolean;
  /** Whether a body that ended without an error was cut all the same. */
  wasCut(): boolean;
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

/** What a URL's stored responses depend on, as far as a client needs to know. */
export interface Candidate {
  status: number;
  headers: HeaderMap;
  vary: string[];
}

/** One request's way to the server, through whichever client. */
export interface Link {
  readonly request: CacheRequest;
  /** Whether the client is known to follow this request's redirects below the cache. */
  readonly followsRedirects: boolean;
  send(options: SendOptions): Promise<NetworkReply>;
  /** Reads the request's body, or resolves `undefined` if it is too large or slow. It can be sent either way. */
  holdBody(): Promise<Buffer | undefined>;
  /** Finds out what the client would add to a request, if that could change the choice among `candidates`. */
  reveal(
    request: CacheRequest,
    candidates: readonly Candidate[],
    mayUseNetwork: boolean,
  ): CacheRequest | Promise<CacheRequest>;
}
