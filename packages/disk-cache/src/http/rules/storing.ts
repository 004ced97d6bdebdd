// What is kept of a response, and what a response does to the ones kept before (RFC 9111 sections 3 and 4.4).
import { timesOf } from '../clock.js';
import type { CacheRequest, HeaderMap, ResponseHead, TimedHead } from '../messages.js';
import type { Settings } from '../options.js';
import { ALL_CREDENTIALS } from './credentials.js';
import { allLines, firstLine, parseTokens, withoutFields } from './fields.js';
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

/** The part of a response that goes to disk, and the request fields that select it. */
export interface StoredForm extends TimedHead {
  vary: string[];
}

/** Gives `undefined` for a response that may not be stored. */
export function storedForm(
  request: CacheRequest,
  head: TimedHead & { decoded?: boolean },
  settings: Settings,
): StoredForm | undefined {
  const { shared } = settings;
  const policy = new Policy(head, settings, { method: request.method, isOwner: true });
  const vary = new Set(parseTokens(head.headers.vary));
  if (policy.isForced) vary.delete('*');
  if (!policy.storable() || vary.has('*') || (shared && !mayBeShared(request, head, policy))) return undefined;
  // An event stream has no end to wait for, unless it is the answer to a POST.
  if (request.method !== 'POST' && /^text\/event-stream/i.test(allLines(head.headers['content-type'])))
    return undefined;

  // One program often holds several accounts' tokens, and few servers send `Vary: Authorization`.
  if (!shared && !policy.has('public')) vary.add('authorization');
  if (policy.restsOnOptions || request.key) vary.add(ALL_CREDENTIALS);
  const headers = withoutFields(endToEndHeaders(head), [
    ...(shared ? ['set-cookie'] : []),
    ...(head.decoded ? ['content-encoding', 'content-length'] : []),
  ]);
  return { status: head.status, statusText: head.statusText, headers, ...timesOf(head), vary: [...vary] };
}

function mayBeShared(request: CacheRequest, { headers }: ResponseHead, policy: Policy): boolean {
  if ('set-cookie' in headers && !policy.has('public')) return false;
  return !('authorization' in request.headers) || SHARE_AUTHORISED.some((directive) => policy.has(directive));
}

/** An HTTP/1 body with neither a length nor chunks ends when the connection does, so a cut one looks whole. */
export function hasDefiniteEnd(status: number, headers: HeaderMap): boolean {
  return (
    status === 204 || 'content-length' in headers || parseTokens(headers['transfer-encoding']).at(-1) === 'chunked'
  );
}

export function endToEndHeaders({ headers, receivedAt }: TimedHead): HeaderMap {
  const kept = withoutFields(headers, [...HOP_BY_HOP, ...parseTokens(headers.connection)]);
  kept.date ??= new Date(receivedAt).toUTCString();
  return kept;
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
