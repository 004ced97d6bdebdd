import { type CacheState, Exchange } from '../exchange.js';
import type { CacheMode, Send } from '../messages.js';
import { withoutFields } from '../rules/fields.js';
import { CONDITIONS } from '../rules/validation.js';
import { Delivery } from './delivery.js';
import { asControllerHandler, asLegacyHandler, type Dispatch, takesController } from './handlers.js';
import { receive } from './network.js';
import { describeRequest, headersAsObject, isPlainRequest } from './request.js';

/** Marks a request that has met a cache, so that it passes by another one, or by the same one installed below. */
const SEEN = Symbol('seen by HttpResponseCache');

/** Puts the cache in front of a dispatch function. */
export function intercept(cache: CacheState, next: Dispatch, mode: CacheMode = 'default'): Dispatch {
  return (options, handler) => {
    if (SEEN in options || !isPlainRequest(options)) return next(options, handler);
    const fields = headersAsObject(options.headers);
    const delivery = new Delivery(asControllerHandler(handler));

    const send: Send = ({ signal, validators, silent }) => {
      const headers = validators ? { ...withoutFields(fields, CONDITIONS), ...validators } : fields;
      const outgoing = { ...options, headers, [SEEN]: true };
      return receive(
        // The dispatcher below takes the interface that the caller chose, and perhaps no other.
        (receiver) => next(outgoing, takesController(handler) ? receiver : asLegacyHandler(receiver)),
        signal,
        silent ? undefined : delivery,
      );
    };
    void delivery.run((abort) => new Exchange(cache, describeRequest(options, fields, mode), send, abort).respond());
    return true;
  };
}
