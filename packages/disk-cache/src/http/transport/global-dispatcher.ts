import type { Dispatch } from './handlers.js';

export interface Dispatcher {
  dispatch: Dispatch;
}

/** Every copy of undici finds the global dispatcher under these: the first for legacy handlers, the second for new. */
const SLOTS = [Symbol.for('undici.globalDispatcher.1'), Symbol.for('undici.globalDispatcher.2')] as const;

const slots = globalThis as unknown as Record<symbol, Dispatcher | undefined>;

export type Wrap = (next: Dispatch) => Dispatch;

/** Node fills the slots when it loads its own undici, which the first use of `Response` makes it do. */
function loadNodesUndici(): void {
  void globalThis.Response;
}

/** The same dispatcher in all but `dispatch`. Its own `compose` would do, but not every dispatcher has one. */
export function wrapDispatcher(dispatcher: Dispatcher, wrap: Wrap): Dispatcher {
  const dispatch = wrap((options, handler) => dispatcher.dispatch(options, handler));
  return new Proxy(dispatcher, { get: (target, key) => (key === 'dispatch' ? dispatch : Reflect.get(target, key)) });
}

/** The dispatcher that Node's `fetch` uses when it is given none. */
export function globalDispatcher(): Dispatcher | undefined {
  loadNodesUndici();
  return slots[SLOTS[Number.parseInt(process.versions.undici ?? '', 10) >= 8 ? 1 : 0]];
}

/** Wraps the global dispatchers. The result puts them back, except where another has been set since. */
export function wrapGlobalDispatchers(wrap: Wrap): () => void {
  loadNodesUndici();
  const swaps = SLOTS.flatMap((slot) => {
    const previous = slots[slot];
    return previous ? [{ slot, previous, wrapped: wrapDispatcher(previous, wrap) }] : [];
  });
  for (const { slot, wrapped } of swaps) slots[slot] = wrapped;
  return () => {
    for (const { slot, previous, wrapped } of swaps) if (slots[slot] === wrapped) slots[slot] = previous;
  };
}
