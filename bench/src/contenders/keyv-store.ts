import { Keyv } from 'keyv';
import type { Store } from './store.js';

/** Any Keyv storage adapter behind the same Keyv, with its default serialiser. */
export function keyvStore(adapter: unknown): Store {
  const keyv = new Keyv<Buffer>({ store: adapter, throwOnErrors: true });
  return {
    set: (key, value) => keyv.set(key, value),
    get: (key) => keyv.get(key),
    setMany: (entries) => keyv.setMany(entries.map(([key, value]) => ({ key, value }))),
    close: () => keyv.disconnect(),
  };
}
