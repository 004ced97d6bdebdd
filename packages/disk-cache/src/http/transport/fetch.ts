// On Node the cache works below `fetch`, as its dispatcher. So redirects, decompression, `integrity` and errors are
// handled by the same code whether a response comes from the disk or from the network.
import type { CacheMode } from '../messages.js';
import type { CacheState } from '../state.js';
import { type Dispatcher, globalDispatcher, wrapDispatcher } from './global-dispatcher.js';
import { setInstalled, withHook } from './global-hook.js';
import { intercept } from './intercept.js';
import type { FetchCall } from './request.js';
import { Route } from './route.js';
import { copyOptions, type Fetch, type FetchOptions, isPlatformFetch, requestIn, USES_UNDICI } from './runtime.js';

/** On an installed `fetch`: the one that it took the place of. */
const REPLACED = Symbol.for('larder.http.replaced');

/** The global `fetch`, less a cache that is installed in it. */
export function presentFetch(): Fetch {
  return (globalThis.fetch as (Fetch & { [REPLACED]?: Fetch }) | undefined)?.[REPLACED] ?? globalThis.fetch;
}

export async function fetchThrough(
  cache: CacheState,
  fetch: Fetch,
  ...[input, given]: Parameters<Fetch>
): Promise<Response> {
  if (!USES_UNDICI) return (await import('./fetch-in-front.js')).fetchInFront(cache, fetch, input, given);
  const request = requestIn(input);
  const options = given as FetchOptions | undefined;
  const call: FetchCall = {
    mode: options?.cache ?? (request?.cache as CacheMode | undefined) ?? 'default',
    hasHeader: (name) => new Headers(given?.headers ?? request?.headers).has(name),
  };
  // `fetch` fails in this mode before it asks its dispatcher. In the nearest one it sends the request as it is.
  const changes: FetchOptions = call.mode === 'only-if-cached' ? { cache: 'force-cache' } : {};

  const own = options?.dispatcher as Dispatcher | undefined;
  const dispatcher = own ?? (!request && isPlatformFetch(fetch) ? globalDispatcher() : undefined);
  if (dispatcher) {
    changes.dispatcher = wrapDispatcher(dispatcher, (next, below) =>
      intercept(cache, next, Route.of(below), call, own !== undefined),
    );
    return fetch(input, copyOptions(input, given, changes));
  }
  const url = request?.url ?? String(input);
  return withHook({ ...call, cache, url: URL.canParse(url) ? new URL(url).href.replace(/#.*/s, '') : url }, () =>
    fetch(input, changes.cache ? copyOptions(input, given, changes) : given),
  );
}

/**
 * Wraps the global dispatcher, for code that took hold of `fetch` earlier or uses undici, and `fetch` itself, because
 * a dispatcher is not told the cache mode. The result undoes both; a wrapper that others have built on turns inert.
 */
export function installGlobally(state: CacheState): () => void {
  let cache: CacheState | undefined = state;
  if (USES_UNDICI) setInstalled(cache);
  const previous = globalThis.fetch;
  const fetch: Fetch = (input, init) => (cache ? fetchThrough(cache, previous, input, init) : previous(input, init));
  // Its properties stay, such as Bun's `preconnect`. A wrapper that copies them in turn must not get the last one.
  globalThis.fetch = Object.defineProperty(Object.assign(fetch, previous), REPLACED, { value: previous });
  return () => {
    cache = undefined;
    if (USES_UNDICI) setInstalled(undefined);
    if (globalThis.fetch === fetch) globalThis.fetch = previous;
  };
}
