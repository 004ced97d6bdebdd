// Parts of a stored body (RFC 9110 section 14).
import type { CacheRequest, ResponseHead } from '../messages.js';
import { parseDate } from './dates.js';
import { firstLine, withoutFields } from './fields.js';

/** Byte positions, both inclusive. */
export interface Part {
  start: number;
  end: number;
}

const ONE_RANGE = /^bytes=[ \t]*(?:(\d+)-(\d*)|-(\d+))$/i;
const DESCRIBE_WHOLE_CONTENT = ['content-md5', 'content-digest'];

/** What a request wants of a stored response of `size` bytes. `'unknown'` is for the server to answer. */
export function wantedPart(
  { method, headers }: CacheRequest,
  stored: ResponseHead,
  size: number,
): Part | 'whole' | 'unsatisfiable' | 'unknown' {
  const { range, 'if-range': condition } = headers;
  if (range === undefined || method !== 'GET' || stored.status !== 200) return 'whole';
  if (condition !== undefined && !isStrongMatch(condition, stored)) return 'whole';
  const [matched, first, last, suffix] = ONE_RANGE.exec(range) ?? [];
  // `fetch` would try to decompress a part of a compressed body.
  if (!matched || (last && Number(last) < Number(first)) || 'content-encoding' in stored.headers) return 'unknown';
  if (suffix !== undefined && size === 0 && Number(suffix) > 0) return 'whole';
  const start = suffix === undefined ? Number(first) : Math.max(0, size - Number(suffix));
  return start < size ? { start, end: Math.min(last ? Number(last) : size, size - 1) } : 'unsatisfiable';
}

/** `If-Range` takes no weak validator, and a date is one if the resource may have changed again in that second. */
function isStrongMatch(condition: string, { headers }: ResponseHead): boolean {
  if (condition.startsWith('"')) return condition === firstLine(headers.etag);
  const modified = parseDate(headers['last-modified']);
  return modified !== undefined && modified === parseDate(condition) && modified < (parseDate(headers.date) ?? 0);
}

export function partialContent({ headers }: ResponseHead, { start, end }: Part, size: number): ResponseHead {
  const extent = { 'content-range': `bytes ${start}-${end}/${size}`, 'content-length': String(end - start + 1) };
  return {
    status: 206,
    statusText: 'Partial Content',
    headers: { ...withoutFields(headers, DESCRIBE_WHOLE_CONTENT), ...extent },
  };
}

export function notSatisfiable(size: number): ResponseHead {
  const headers = { 'content-range': `bytes */${size}`, 'content-length': '0' };
  return { status: 416, statusText: 'Range Not Satisfiable', headers };
}
