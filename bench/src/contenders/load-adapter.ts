import type { ContenderId } from './catalogue.js';
import type { OpenFetch, OpenStore } from './store.js';

/** An adapter has the one of these that its workloads use. */
export interface Adapter {
  open: OpenStore;
  openFetch: OpenFetch;
}

/** The benchmark is CommonJS so that every contender is loaded by `require`: a short run times the loading too. */
export function loadAdapter(id: ContenderId): Adapter {
  return require(`./adapters/${id}.js`);
}
