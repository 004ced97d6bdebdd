// The cache in front of undici's global dispatchers: for all requests while it is installed, and for a call of `fetch`
// that cannot be given a dispatcher, as that would override one in its Request or in another wrapper of `fetch`.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { CacheState } from '../state.js';
import {
  nodesSlots,
  ownSlots,
  unwrapGlobalDispatchers,
  type Wrap,
  wrapGlobalDispatchers,
} from './global-dispatcher.js';
import type { DispatchOptions } from './handlers.js';
import { intercept } from './intercept.js';
import type { FetchCall } from './request.js';
import { Route } from './route.js';

export interface HookedCall extends FetchCall {
  cache: CacheState;
  url: string;
  wasDispatched?: boolean;
}

const context = new AsyncLocalStorage<HookedCall>();
const pending = new Set<HookedCall>();
let installed: CacheState | undefined;

/** A wrapper that queues calls may run one in another's context, or in none. Its URL then tells which it is. */
function callOf({ origin, path }: DispatchOptions): HookedCall | undefined {
  if (pending.size === 0) return undefined;
  const url = `${origin}${path}`;
  const current = context.getStore();
  const own = current && pending.has(current) ? current : undefined;
  if (own?.url === url && !own.wasDispatched) return own;
  for (const call of pending) if (call.url === url && !call.wasDispatched) return call;
  return own;
}

const hook: Wrap = (next, dispatcher) => (options, handler) => {
  const call = callOf(options);
  if (call) call.wasDispatched = true;
  const cache = call?.cache ?? installed;
  return (cache ? intercept(cache, next, Route.of(dispatcher), call) : next)(options, handler);
};

function unhookIfUnused(): void {
  if (pending.size > 0) return;
  // Before Node 24, a storage in use slows down every promise of the program.
  context.disable();
  if (!installed) unwrapGlobalDispatchers(ownSlots);
  if (!installed || nodesSlots() !== ownSlots) unwrapGlobalDispatchers(nodesSlots());
}

/** Makes every request through a global dispatcher use `cache`, or with `undefined` none. */
export function setInstalled(cache: CacheState | undefined): void {
  installed = cache;
  if (cache) wrapGlobalDispatchers(ownSlots, hook);
  else unhookIfUnused();
}

/** Runs `fetch`, and makes the requests that it sends through the global dispatcher use the call's cache and mode. */
export async function withHook(call: HookedCall, fetch: () => Promise<Response>): Promise<Response> {
  wrapGlobalDispatchers(nodesSlots(), hook);
  pending.add(call);
  try {
    return await context.run(call, fetch);
  } finally {
    pending.delete(call);
    unhookIfUnused();
  }
}
