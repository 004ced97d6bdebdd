import type { CacheRequest } from '../messages.js';
import type { Settings } from '../options.js';
import { type Directives, parseDirectives, parseTokens } from './fields.js';
import { isConditional } from './validation.js';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE']);
const ANSWERED_BY_SERVER_ONLY = ['if-match', 'if-unmodified-since'];

/** What a request's method, directives and fetch cache mode allow the cache to do. */
export interface RequestRules {
  directives: Directives;
  /** The method may change the resource. */
  unsafe: boolean;
  mayRead: boolean;
  mayWrite: boolean;
  mayUseNetwork: boolean;
  /** A stored response must be confirmed by the server, however fresh. */
  mustValidate: boolean;
  /** A stored response will do, however stale. */
  takesAnyAge: boolean;
}

export function requestRules({ method, headers, hasBody, mode }: CacheRequest, { methods }: Settings): RequestRules {
  const directives = parseDirectives(headers['cache-control']);
  const cacheable =
    methods.has(method) &&
    (method === 'POST' ? !isConditional(headers) && !('range' in headers) : !hasBody) &&
    mode !== 'no-store' &&
    !directives.has('no-store') &&
    !ANSWERED_BY_SERVER_ONLY.some((name) => name in headers);
  return {
    directives,
    unsafe: !SAFE_METHODS.has(method),
    mayRead: cacheable && mode !== 'reload',
    mayWrite: cacheable,
    mayUseNetwork: mode !== 'only-if-cached' && !directives.has('only-if-cached'),
    mustValidate:
      mode === 'no-cache' ||
      directives.has('no-cache') ||
      directives.get('max-age') === '0' ||
      (directives.size === 0 && parseTokens(headers.pragma).includes('no-cache')),
    takesAnyAge: mode === 'force-cache' || mode === 'only-if-cached',
  };
}
