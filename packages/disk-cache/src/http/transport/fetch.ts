// The cache works below Node's own `fetch`, as its dispatcher. So redirects, decompression, `integrity` and errors
// are handled by the same code whether a response comes from the disk or from the network.
import type { CacheState } from '../exchange.js';
import type { CacheMode } from '../messages.js';
import {
  type Dispatcher,
  globalDispatcher,
  type Wrap,
  wrapDispatcher,
  wrapGlobalDispatchers,
} from './global-dispatcher.js';
import { intercept } from './intercept.js';

type Fetch = typeof globalThis.fetch;

interface Init {
  cache?: CacheMode;
  dispatcher?: Dispatcher | undefined;
  [option: string]: unknown;
}

export async function fetchThrough(cache: CacheState, fetch: Fetch, ...[input, given]: Parameters<Fetch>) {
  const request = typeof input === 'object' && input instanceof Request ? input : undefined;
  // Any option at all makes `fetch` forget a Request's referrer.
  const init: Init = request ? { referrer: request.referrer, referrerPolicy: request.referrerPolicy } : {};
  // Inherited options count too: a Request can stand in for them.
  for (const option in given) init[option] = given[option as keyof RequestInit];

  const mode = init.cache ?? request?.cache ?? 'default';
  // In 'force-cache' mode, `fetch` sends the request as it is. It would refuse 'only-if-cached', and in 'default'
  // mode add `no-cache` to a conditional request.
  init.cache = mode === 'default' || mode === 'only-if-cached' ? 'force-cache' : mode;
  const wrap: Wrap = (next) => intercept(cache, next, mode);

  if (request && !init.dispatcher) {
    // A Request may hold a dispatcher, which cannot be read and must not be overridden. `fetch` chooses between that
    // and the global one before it returns.
    const restore = wrapGlobalDispatchers(wrap);
    try {
      return fetch(request, init as RequestInit);
    } finally {
      restore();
    }
  }
  const dispatcher = init.dispatcher ?? globalDispatcher();
  init.dispatcher = dispatcher && wrapDispatcher(dispatcher, wrap);
  return fetch(input, init as RequestInit);
}

/**
 * Wraps the global dispatcher, for code that took hold of `fetch` earlier or uses undici, and `fetch` itself, because
 * a dispatcher is not told the cache mode. The result undoes both; a wrapper that others have built on turns inert.
 */
export function installGlobally(cache: CacheState): () => void {
  let active = true;
  const restoreDispatchers = wrapGlobalDispatchers((next) => {
    const cached = intercept(cache, next);
    return (options, handler) => (active ? cached : next)(options, handler);
  });
  const previous = globalThis.fetch;
  const fetch: Fetch = (input, init) => (active ? fetchThrough(cache, previous, input, init) : previous(input, init));
  globalThis.fetch = fetch;
  return () => {
    active = false;
    restoreDispatchers();
    if (globalThis.fetch === fetch) globalThis.fetch = previous;
  };
}
