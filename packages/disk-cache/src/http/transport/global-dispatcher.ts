import { runInThisContext } from 'node:vm';
import type { Dispatch } from './handlers.js';

export interface Dispatcher {
  dispatch: Dispatch;
}

type Slots = Record<symbol, Dispatcher | undefined>;

/** Is given the dispatcher's own `dispatch`, and the dispatcher. */
export type Wrap = (next: Dispatch, dispatcher: Dispatcher) => Dispatch;

/** Every copy of undici finds the global dispatcher under these: the first for legacy handlers, the second for new. */
const SLOTS = [Symbol.for('undici.globalDispatcher.1'), Symbol.for('undici.globalDispatcher.2')] as const;
const FETCH_SLOT = SLOTS[Number.parseInt(process.versions.undici ?? '', 10) >= 8 ? 1 : 0];

/** The methods that must run on the wrapper, because they end in `this.dispatch`. */
const DISPATCHING = new Set<PropertyKey>([
  'constructor',
  'compose',
  'request',
  'stream',
  'pipeline',
  'connect',
  'upgrade',
]);

/** What each wrapper of a global dispatcher stands for. */
const originals = new WeakMap<Dispatcher, Dispatcher>();

let nodesGlobal: Slots | undefined;

/** The global object as this module sees it. */
export const ownSlots = globalThis as unknown as Slots;

/** The global object of Node's own `fetch`. Jest runs a program with another one. */
export function nodesSlots(): Slots {
  if (!nodesGlobal) {
    const global = runInThisContext('globalThis');
    // Node fills the slots when it loads its own undici, which the first use of `Response` makes it do.
    void global.Response;
    nodesGlobal = global as Slots;
  }
  return nodesGlobal;
}

/** The same dispatcher in all but `dispatch`. Its own `compose` would do, but not every dispatcher has one. */
export function wrapDispatcher(dispatcher: Dispatcher, wrap: Wrap): Dispatcher {
  const dispatch = wrap((options, handler) => dispatcher.dispatch(options, handler), unwrapped(dispatcher));
  return new Proxy(dispatcher, {
    get(target, key, wrapper) {
      if (key === 'dispatch') return dispatch;
      const value: unknown = Reflect.get(target, key);
      if (typeof value !== 'function' || DISPATCHING.has(key) || Object.hasOwn(target, key)) return value;
      // A method that uses private fields throws if it is called on a proxy.
      return (...details: unknown[]) => {
        const result: unknown = value.apply(target, details);
        return result === target ? wrapper : result;
      };
    },
  });
}

function unwrapped(dispatcher: Dispatcher): Dispatcher {
  return originals.get(dispatcher) ?? dispatcher;
}

/** The dispatcher that Node's `fetch` uses when it is given none. */
export function globalDispatcher(): Dispatcher | undefined {
  const dispatcher = nodesSlots()[FETCH_SLOT];
  return dispatcher && unwrapped(dispatcher);
}

/** Wraps those of the global dispatchers that are not wrapped yet. */
export function wrapGlobalDispatchers(slots: Slots, wrap: Wrap): void {
  nodesSlots();
  for (const slot of SLOTS) {
    const dispatcher = slots[slot];
    if (!dispatcher || originals.has(dispatcher)) continue;
    const wrapper = wrapDispatcher(dispatcher, wrap);
    originals.set(wrapper, dispatcher);
    slots[slot] = wrapper;
  }
}

/** Puts them back, except where another has been set since. */
export function unwrapGlobalDispatchers(slots: Slots): void {
  for (const slot of SLOTS) {
    const dispatcher = slots[slot];
    if (dispatcher && originals.has(dispatcher)) slots[slot] = unwrapped(dispatcher);
  }
}
