// From undici's dispatch options to the cache's view of a request.
import { stringify } from 'node:querystring';
import { types } from 'node:util';
import type { CacheMode, CacheRequest, RequestHeaders } from '../messages.js';
import { hold, MAX_HELD, toBuffer } from '../streams/hold.js';
import type { DispatchOptions } from './handlers.js';

/** Milliseconds that an upload may be silent before it is sent as it comes. It may be waiting for the response. */
const UPLOAD_PATIENCE = 1000;
const FETCH_CONDITIONS = ['if-none-match', 'if-modified-since', 'if-range'];

/** What a dispatcher is not told about the call of `fetch` that it serves. */
export interface FetchCall {
  mode: CacheMode;
  /** Whether the caller set this header. */
  hasHeader(name: string): boolean;
}

/** Whether there is a URL to look up and a response to come. If not, undici deals with the request, or refuses it. */
export function isPlainRequest({ origin, path, method, upgrade, headers }: DispatchOptions): boolean {
  return (
    !upgrade &&
    method !== 'CONNECT' &&
    typeof path === 'string' &&
    originOf(origin) !== undefined &&
    typeof (headers ?? {}) === 'object' &&
    !(isFlatList(headers) && headers.length % 2 === 1)
  );
}

let lastOrigin: { text: string; normal: string | undefined } | undefined;

/** Most requests go where the one before went, so that one's parsing is kept. */
function originOf(origin: unknown): string | undefined {
  const text = String(origin);
  if (lastOrigin?.text !== text) lastOrigin = { text, normal: URL.canParse(text) ? new URL(text).origin : undefined };
  return lastOrigin.normal;
}

function isFlatList(headers: unknown): headers is unknown[] {
  return Array.isArray(headers) && !Array.isArray(headers[0]);
}

/** undici takes an object, an iterable of pairs (perhaps readable only once), or names and values in one array. */
export function headersAsObject(headers: unknown): Record<string, unknown> {
  const given = Object(headers ?? {});
  if (!(Symbol.iterator in given)) return { ...given };
  const list: unknown[] = isFlatList(given) ? given : [...given].flat();
  const fields = new Map<string, unknown>();
  for (let index = 0; index < list.length; index += 2) {
    const name = String(list[index]);
    fields.set(name, fields.has(name) ? [fields.get(name), list[index + 1]].flat() : list[index + 1]);
  }
  return Object.fromEntries(fields);
}

export function describeHeaders(fields: Record<string, unknown>): RequestHeaders {
  const headers: RequestHeaders = Object.create(null);
  for (const [spelling, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const name = spelling.toLowerCase();
    const text = (Array.isArray(value) ? value.join(', ') : String(value ?? '')).trim();
    headers[name] = name in headers ? `${headers[name]}, ${text}` : text;
  }
  return headers;
}

export function describeRequest(
  { origin, path, method, query, body }: DispatchOptions,
  fields: Record<string, unknown>,
  call: FetchCall | undefined,
): CacheRequest {
  const headers = describeHeaders(fields);
  const mode = call?.mode ?? 'default';
  // `fetch` has no cache to answer a conditional request from, and so adds these to it.
  if (call && mode === 'default' && FETCH_CONDITIONS.some((name) => name in headers)) {
    for (const name of ['cache-control', 'pragma']) {
      if (headers[name] === 'no-cache' && !call.hasHeader(name)) delete headers[name];
    }
  }
  const search = query ? stringify(query) : '';
  return {
    method,
    origin: originOf(origin) as string,
    path: search ? `${path}?${search}` : path,
    headers,
    hasBody: body !== null && body !== undefined && body !== '',
    mode,
  };
}

/** Reads a body in any form that undici takes, if it is small enough, and gives what to send in its place. */
export async function holdRequestBody(
  body: unknown,
  headers: RequestHeaders,
): Promise<{ bytes?: Buffer | undefined; body: unknown }> {
  if (Number(headers['content-length']) > MAX_HELD) return { body };
  const whole = toBuffer(types.isAnyArrayBuffer(body) ? new Uint8Array(body) : (body ?? ''));
  if (whole) {
    // A copy, so that what is sent is what the key was made of.
    const bytes = whole.length > MAX_HELD ? undefined : Buffer.from(whole);
    return { bytes, body: bytes ?? body };
  }
  const kind = Object(body)[Symbol.toStringTag];
  if (kind === 'Blob' || kind === 'File') {
    const blob = body as Blob;
    return { bytes: blob.size > MAX_HELD ? undefined : Buffer.from(await blob.arrayBuffer()), body };
  }
  const isIterable = Symbol.asyncIterator in Object(body) || Symbol.iterator in Object(body);
  if (!isIterable || kind === 'FormData') return { body };
  const { bytes, replay } = await hold(body as AsyncIterable<unknown>, UPLOAD_PATIENCE);
  return { bytes, body: bytes ?? replay };
}
