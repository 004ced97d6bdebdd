// What is kept of a response, and what a response does to the ones kept before (RFC 9111 sections 3 and 4.4).
import type { CacheRequest, HeaderMap, ResponseHead, TimedHead } from '../messages.js';
import { allLines, firstLine, parseDirectives, parseTokens, withoutFields } from './fields.js';
import { Policy } from './policy.js';

const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authentication-info',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
];
const SHARE_AUTHORISED = ['public', 's-maxage', 'must-revalidate'];

export function isStorable(request: CacheRequest, head: TimedHead, shared: boolean): boolean {
  const { headers } = head;
  const policy = new Policy(head, shared);
  if (!policy.storable() || parseTokens(headers.vary).includes('*')) return false;
  // An event stream has no end to wait for.
  if (/^text\/event-stream/i.test(allLines(headers['content-type']))) return false;
  if (!shared) return true;
  if ('set-cookie' in headers && !policy.has('public')) return false;
  return !('authorization' in request.headers) || SHARE_AUTHORISED.some((directive) => policy.has(directive));
}

/** An HTTP/1 body with neither a length nor chunks ends when the connection does, so a cut one looks whole. */
export function hasDefiniteEnd({ status, statusText, headers }: ResponseHead): boolean {
  if (status === 204 || 'content-length' in headers) return true;
  if (parseTokens(headers['transfer-encoding']).at(-1) === 'chunked') return true;
  // HTTP/2 frames every body, and has none of these.
  return statusText === '' && !('connection' in headers) && !('transfer-encoding' in headers);
}

export function endToEndHeaders({ headers, receivedAt }: TimedHead): HeaderMap {
  const kept = withoutFields(headers, [...HOP_BY_HOP, ...parseTokens(headers.connection)]);
  kept.date ??= new Date(receivedAt).toUTCString();
  return kept;
}

/** The part of a response that goes to disk, and the request fields that select it. */
export function storedForm(head: TimedHead, shared: boolean): TimedHead & { vary: string[] } {
  const { status, statusText, requestedAt, receivedAt } = head;
  const headers = endToEndHeaders(head);
  if (shared) delete headers['set-cookie'];
  const vary = new Set(parseTokens(head.headers.vary));
  // One program often holds several accounts' tokens, and few servers send `Vary: Authorization`.
  if (!shared && !parseDirectives(headers['cache-control']).has('public')) vary.add('authorization');
  return { status, statusText, headers, requestedAt, receivedAt, vary: [...vary] };
}

/** Whether a response to GET tells the resource's present state, rather than that this one request failed. */
export function supersedes({ status }: ResponseHead): boolean {
  return (status < 400 && status !== 206 && status !== 304) || status === 404 || status === 410;
}

/** The paths that a successful unsafe request makes out of date. Other origins are not this server's to invalidate. */
export function invalidatedPaths({ origin, path }: CacheRequest, { headers }: ResponseHead): string[] {
  const paths = new Set([path]);
  for (const name of ['location', 'content-location']) {
    const reference = firstLine(headers[name]);
    if (reference === undefined || !URL.canParse(reference, origin + path)) continue;
    const url = new URL(reference, origin + path);
    if (url.origin === origin) paths.add(url.pathname + url.search);
  }
  return [...paths];
}
