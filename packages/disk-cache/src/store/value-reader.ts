import type { Entry } from '../journal/records.js';
import { isPassing } from '../platform/disk.js';
import type { Store } from './store.js';

/** Each retry means that the key was written or moved during the read. */
const MAX_ATTEMPTS = 50;

/** Makes something of an entry's value, or gives `undefined` if the value is missing or damaged. */
export interface Loader<T> {
  /** The value has passed its checksum. */
  packed(value: Buffer, entry: Entry): T | Promise<T>;
  blob(entry: Entry): Promise<T | undefined>;
}

/**
 * Loads the current value of a key, following it if it is replaced or moved meanwhile. Gives `undefined` if there is
 * none, and a `Damage` if its value is lost. Rejects on a fault that says nothing about the value.
 */
export async function loadValue<T>(store: Store, key: string, loader: Loader<T>): Promise<T | Damage | undefined> {
  const { journal } = store;
  let failed: Entry | undefined;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    if (!journal.poll()) await journal.catchUp();
    // A file is deleted only after the journal has let go of it, so an entry that still stands is really damaged.
    if (failed && store.index.holds(failed)) return new Damage(failed);
    const entry = store.find(key);
    if (!entry) return undefined;
    if (store.index.fileOf(entry).kind === 'blob') {
      const result = await loader.blob(entry);
      if (result !== undefined) return result;
    } else {
      let value: Buffer | undefined;
      try {
        value = store.segments.read(entry);
      } catch (error) {
        if (!isPassing(error)) throw error;
        value = await store.disk.retrying(() => store.segments.read(entry));
      }
      if (value) return loader.packed(value, entry);
    }
    failed = entry;
  }
  return undefined;
}

export class Damage {
  readonly entry: Entry;

  constructor(entry: Entry) {
    this.entry = entry;
  }
}
