// The `Cache-Status` response header (RFC 9211).
import type { HeaderMap } from './messages.js';
import { allLines } from './rules/fields.js';

export interface CacheStatus {
  hit?: boolean;
  /** Why the request went towards the server. */
  fwd?: 'bypass' | 'method' | 'uri-miss' | 'vary-miss' | 'request' | 'stale' | 'miss' | undefined;
  'fwd-status'?: number | undefined;
  /** Seconds of freshness left; negative for a stale response. */
  ttl?: number | undefined;
  stored?: boolean;
  collapsed?: boolean;
  detail?: 'stale-if-error' | 'only-if-cached';
}

/** Adds this cache's member after those of the caches nearer the server. */
export function withCacheStatus(headers: HeaderMap, status: CacheStatus): HeaderMap {
  let member = 'Larder';
  for (const [name, value] of Object.entries(status)) {
    if (value === true) member += `; ${name}`;
    else if (value !== false && value !== undefined) member += `; ${name}=${value}`;
  }
  const earlier = allLines(headers['cache-status']);
  return { ...headers, 'cache-status': earlier ? `${earlier}, ${member}` : member };
}
