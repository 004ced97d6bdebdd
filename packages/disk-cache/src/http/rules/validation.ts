// Conditional requests, both the cache's and the caller's (RFC 9111 section 4.3). http-cache-semantics does not
// answer a caller's conditions, and its 304 neither adds new fields nor clears the old `Age`.
import { timesOf } from '../clock.js';
import type { HeaderMap, RequestHeaders, ResponseHead, TimedHead } from '../messages.js';
import { parseDate } from './dates.js';
import { firstLine, withoutFields } from './fields.js';
import { endToEndHeaders } from './storing.js';

export const CONDITIONS = ['if-none-match', 'if-modified-since'];
const DESCRIBE_STORED_BYTES = ['content-length', 'content-encoding', 'content-range'];
const LEFT_OUT_OF_304 = [...DESCRIBE_STORED_BYTES, 'content-type', 'content-language'];

/** An entity tag as the weak comparison sees it. */
function opaqueTag(tag: HeaderMap[string] | undefined): string | undefined {
  return firstLine(tag)?.replace(/^W\//, '');
}

export function isConditional(headers: RequestHeaders): boolean {
  return CONDITIONS.some((name) => name in headers);
}

export function validatorsOf({ headers }: ResponseHead): RequestHeaders {
  const etag = firstLine(headers.etag);
  const modified = firstLine(headers['last-modified']);
  return { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) };
}

/** Whether two responses are of one version, by the best validator that both have; `undefined` if there is none. */
export function isSameVersion({ headers: a }: ResponseHead, { headers: b }: ResponseHead): boolean | undefined {
  if (a.etag && b.etag) return opaqueTag(a.etag) === opaqueTag(b.etag);
  if (a['last-modified'] && b['last-modified']) return firstLine(a['last-modified']) === firstLine(b['last-modified']);
  return undefined;
}

/** A stored head, brought up to date by a 304. */
export function freshened(stored: TimedHead, notModified: TimedHead): TimedHead {
  const headers = {
    ...withoutFields(stored.headers, ['age']),
    ...withoutFields(endToEndHeaders(notModified), DESCRIBE_STORED_BYTES),
  };
  return { status: stored.status, statusText: stored.statusText, headers, ...timesOf(notModified) };
}

/** Whether the caller's conditions say that it has this response already. */
export function callerHas(request: RequestHeaders, { status, headers }: ResponseHead): boolean {
  if (status >= 300) return false;
  const tags = request['if-none-match'];
  if (tags !== undefined) {
    const stored = opaqueTag(headers.etag);
    return (tags.match(/(?:W\/)?"[^"]*"|[^\s,]+/g) ?? []).some((tag) => tag === '*' || opaqueTag(tag) === stored);
  }
  const since = parseDate(request['if-modified-since']);
  if (since === undefined) return false;
  const modified = parseDate(headers['last-modified'] ?? headers.date);
  return modified !== undefined && modified <= since;
}

export function notModified({ headers }: ResponseHead): ResponseHead {
  return { status: 304, statusText: 'Not Modified', headers: withoutFields(headers, LEFT_OUT_OF_304) };
}
