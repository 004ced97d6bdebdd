import { Exchange } from '../exchange.js';
import type { CacheState } from '../state.js';
import { Delivery } from './delivery.js';
import { type Below, DispatcherLink } from './dispatcher-link.js';
import { asControllerHandler, asLegacyHandler, type Dispatch, takesController } from './handlers.js';
import { type FetchCall, isPlainRequest } from './request.js';
import type { Route } from './route.js';

/** Marks a request that has met a cache, so that it passes by another one, or by the same one installed below. */
const SEEN = Symbol.for('larder.http.seen');

/** Puts the cache in front of a dispatch function. `isOwn` says that its dispatcher was passed to this one `call`. */
export function intercept(cache: CacheState, next: Dispatch, route: Route, call?: FetchCall, isOwn = false): Dispatch {
  return (options, handler) => {
    if (SEEN in options || !isPlainRequest(options)) return next(options, handler);
    const delivery = new Delivery(asControllerHandler(handler));
    // The dispatcher below takes the interface that the caller chose, and perhaps no other.
    const dispatch: Below['dispatch'] = (outgoing, receiver) =>
      next(Object.assign(outgoing, { [SEEN]: true }), takesController(handler) ? receiver : asLegacyHandler(receiver));
    void delivery.run((abort) => {
      const link = new DispatcherLink(cache, { dispatch, route, call, isOwn }, options, delivery);
      return new Exchange(cache, link, abort).respond();
    });
    return true;
  };
}
