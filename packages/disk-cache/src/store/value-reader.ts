import type { Journal } from '../journal/journal.js';
import { isPassing } from '../platform/disk.js';
import type { Entry } from '../records/records.js';
import type { SegmentReader } from '../values/segment-reader.js';
import type { Catalog } from './catalog.js';

/** Each retry means that the key was written or moved during the read. */
const MAX_ATTEMPTS = 50;

/** Makes something of an entry's value, or gives `undefined` if the value is missing or damaged. */
export interface ValueForm<T> {
  /** The value has passed its checksum. */
  packed(value: Buffer, entry: Entry): T | Promise<T>;
  blob(entry: Entry): Promise<T | undefined>;
}

/** An entry that stands in the index, and whose value is lost. */
export class Damage {
  readonly entry: Entry;

  constructor(entry: Entry) {
    this.entry = entry;
  }
}

interface ValueReaderParts {
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly segments: SegmentReader;
}

type Found<T> = T | Damage | undefined;

/** Reads the current value of a key, following it if it is replaced or moved meanwhile. */
export class ValueReader {
  readonly #parts: ValueReaderParts;

  constructor(parts: ValueReaderParts) {
    this.#parts = parts;
  }

  /** The index must be current. A small value takes no waiting. It throws on a fault that says nothing about the value. */
  read<T>(key: string, form: ValueForm<T>): Found<T> | Promise<Found<T>> {
    const { catalog, segments } = this.#parts;
    const entry = catalog.find(key);
    if (!entry) return undefined;
    try {
      const value = catalog.index.files.segments.has(entry.file) ? segments.read(entry) : undefined;
      if (value) return form.packed(value, entry);
    } catch (error) {
      if (!isPassing(error)) throw error;
    }
    return this.#readPatiently(entry, form);
  }

  async #readPatiently<T>(first: Entry, form: ValueForm<T>): Promise<Found<T>> {
    const { journal, catalog, segments } = this.#parts;
    let found: Entry | undefined = first;
    for (let attempt = 0; found && attempt < MAX_ATTEMPTS; attempt++) {
      const entry: Entry = found;
      const { replacements } = journal;
      try {
        if (catalog.index.files.segments.has(entry.file)) {
          const value = await segments.readPatiently(entry);
          if (value) return form.packed(value, entry);
        } else {
          const result = await form.blob(entry);
          if (result !== undefined) return result;
        }
      } catch (error) {
        // Windows refuses to open a deleted file while anybody still has it open.
        if (!isPassing(error)) throw error;
        await journal.catchUp();
        if (catalog.index.holds(entry)) throw error;
      }
      await journal.catchUp();
      // A file is deleted only after the journal has let go of it, so an entry that still stands is really damaged.
      if (journal.replacements === replacements && catalog.index.holds(entry)) return new Damage(entry);
      found = catalog.find(entry.key);
    }
    return undefined;
  }
}
