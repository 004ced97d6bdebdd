// From undici's dispatch options to the cache's view of a request.
import { stringify } from 'node:querystring';
import type { CacheMode, CacheRequest, RequestHeaders } from '../messages.js';
import type { DispatchOptions } from './handlers.js';

/** Whether there is a URL to look up and a response to come. If not, undici deals with the request, or refuses it. */
export function isPlainRequest({ origin, path, method, upgrade, headers }: DispatchOptions): boolean {
  return (
    !upgrade &&
    method !== 'CONNECT' &&
    typeof path === 'string' &&
    URL.canParse(String(origin)) &&
    typeof (headers ?? {}) === 'object' &&
    !(isFlatList(headers) && headers.length % 2 === 1)
  );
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

export function describeRequest(
  { origin, path, method, query, body }: DispatchOptions,
  fields: Record<string, unknown>,
  mode: CacheMode,
): CacheRequest {
  const headers: RequestHeaders = Object.create(null);
  for (const [spelling, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const name = spelling.toLowerCase();
    const text = (Array.isArray(value) ? value.join(', ') : String(value ?? '')).trim();
    headers[name] = name in headers ? `${headers[name]}, ${text}` : text;
  }
  const search = query ? stringify(query) : '';
  return {
    method,
    origin: new URL(String(origin)).origin,
    path: search ? `${path}?${search}` : path,
    headers,
    hasBody: body !== null && body !== undefined && body !== '',
    mode,
  };
}
