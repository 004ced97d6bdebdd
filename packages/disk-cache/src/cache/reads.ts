import type { Entry } from '../journal/records.js';
import type { Store } from '../store/store.js';
import { Damage, type Loader, loadValue } from '../store/value-reader.js';
import type { InFlight } from './in-flight.js';
import type { Writes } from './writes.js';

/** The calls that look. A fault is reported and makes a miss. */
export class Reads {
  readonly #store: Store;
  readonly #writes: Writes;
  readonly #inFlight: InFlight;

  constructor(store: Store, writes: Writes, inFlight: InFlight) {
    this.#store = store;
    this.#writes = writes;
    this.#inFlight = inFlight;
  }

  /** Counts as a use of the entry. */
  async load<T>(key: string, loader: Loader<T>): Promise<T | undefined> {
    const store = this.#store;
    const isHidden = this.#writes.hides(key);
    this.#inFlight.enter();
    try {
      const turn = this.#store.pacer.pause();
      if (turn) await turn;
      const result = isHidden ? undefined : await loadValue(store, key, loader);
      if (result instanceof Damage) {
        await store.dropDamaged(result.entry);
      } else if (result !== undefined) {
        store.reporter.stats.hits++;
        const saving = store.noteRead(key);
        if (saving) await saving;
        return result;
      }
    } catch (error) {
      store.reporter.fault(error, 'read a value');
    } finally {
      this.#inFlight.leave();
    }
    store.reporter.stats.misses++;
    return undefined;
  }

  async peek(key: string): Promise<Entry | undefined> {
    const isHidden = this.#writes.hides(key);
    return (await this.#refresh()) && !isHidden ? this.#store.find(key) : undefined;
  }

  /** The keys there at the start, in the order they had then, less those that have left by their turn. */
  async *keys(prefix: string, checkOpen: () => void): AsyncGenerator<string, void, undefined> {
    const store = this.#store;
    checkOpen();
    if (!(await this.#refresh())) return;
    await this.#inFlight.during(store.saveRecency());
    let seen = 0;
    for (const key of store.index.table.frozenKeys()) {
      if (++seen % 64 === 0) await store.pacer.pause();
      checkOpen();
      if (key.startsWith(prefix) && store.find(key)) yield key;
    }
  }

  async #refresh(): Promise<boolean> {
    const { journal, reporter } = this.#store;
    this.#inFlight.enter();
    try {
      const turn = this.#store.pacer.pause();
      if (turn) await turn;
      if (!journal.poll()) await journal.catchUp();
      return true;
    } catch (error) {
      reporter.fault(error, 'read its journal');
      return false;
    } finally {
      this.#inFlight.leave();
    }
  }
}
