import type { Flights } from './flights.js';
import type { Settings } from './options.js';
import type { Refreshes } from './refreshes.js';
import type { ResponseStore } from './store/response-store.js';

/** What the requests of one cache have in common. */
export interface CacheState {
  settings: Settings;
  store: ResponseStore;
  refreshes: Refreshes;
  flights: Flights;
  counts: { request: number; network: number; hit: number };
  /** The first way to a server that was used, and whether there has been another. */
  routes: { first?: string; several?: boolean };
}
