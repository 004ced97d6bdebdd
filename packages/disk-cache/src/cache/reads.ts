import type { Journal } from '../journal/journal.js';
import type { Pacer } from '../platform/pacer.js';
import type { Entry } from '../records/records.js';
import type { Catalog } from '../store/catalog.js';
import type { Reporter } from '../store/reporter.js';
import { Damage, type ValueForm, type ValueReader } from '../store/value-reader.js';
import type { InFlight } from './in-flight.js';
import type { Writes } from './writes.js';

interface ReadsParts {
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly values: ValueReader;
  readonly writes: Pick<Writes, 'hides'>;
  readonly reporter: Reporter;
  readonly pacer: Pacer;
  readonly inFlight: InFlight;
}

/** The calls that look. A fault is reported and makes a miss. */
export class Reads {
  readonly #parts: ReadsParts;

  constructor(parts: ReadsParts) {
    this.#parts = parts;
  }

  /** `isUse`: it counts as a hit or a miss, and as a use of the entry. */
  async read<T>(key: string, form: ValueForm<T>, isUse = true): Promise<T | undefined> {
    const { journal, catalog, values, writes, reporter, pacer, inFlight } = this.#parts;
    const isHidden = writes.hides(key);
    const mark = journal.mark();
    inFlight.enter();
    try {
      // Even a bare tick lets the reads that start together share one look at the journal.
      await pacer.pause();
      if (!journal.poll(mark)) await journal.catchUp();
      let result = isHidden ? undefined : values.read(key, form);
      if (result instanceof Promise) result = await result;
      if (result instanceof Damage) {
        await catalog.dropDamaged(result.entry);
      } else if (result !== undefined) {
        if (!isUse) return result;
        reporter.stats.hits++;
        if (journal.noteRead(key)) await catalog.saveReads();
        return result;
      }
    } catch (error) {
      reporter.fault(error, 'read a value');
    } finally {
      inFlight.leave();
    }
    if (isUse) reporter.stats.misses++;
    return undefined;
  }

  peek(key: string): Promise<Entry | undefined> {
    const isHidden = this.#parts.writes.hides(key);
    return this.look(() => (isHidden ? undefined : this.#parts.catalog.find(key)));
  }

  /** The keys there at the start, in the order they had then, less those that have left by their turn. */
  async *keys(prefix: string, checkOpen: () => void): AsyncGenerator<string, void, undefined> {
    const { journal, catalog, reporter, pacer, inFlight } = this.#parts;
    checkOpen();
    if (!(await this.look(() => true))) return;
    await inFlight.during(catalog.saveReads());
    checkOpen();
    let seen = 0;
    for (const { key } of catalog.entries()) {
      if (++seen % 64 === 0) await pacer.pause();
      checkOpen();
      if (!key.startsWith(prefix)) continue;
      // A caller that takes its time finds the instance at rest.
      if (!journal.replay?.isReady) await this.look(() => true);
      checkOpen();
      let entry: Entry | undefined;
      try {
        entry = catalog.find(key);
      } catch (error) {
        reporter.fault(error, 'read its index');
      }
      if (!entry) continue;
      yield key;
      checkOpen();
    }
  }

  /** Asks something of an index that is up to date. Gives `undefined` after a fault. */
  async look<T>(ask: () => T): Promise<T | undefined> {
    const { journal, reporter, pacer, inFlight } = this.#parts;
    const mark = journal.mark();
    inFlight.enter();
    try {
      await pacer.pause();
      if (!journal.poll(mark)) await journal.catchUp();
      return ask();
    } catch (error) {
      reporter.fault(error, 'read its index');
      return undefined;
    } finally {
      inFlight.leave();
    }
  }
}
