import { crc32 } from 'node:zlib';
import type { JournalRecord } from '../journal/records.js';
import { LarderError } from '../platform/errors.js';
import type { KeyChange, Put } from './changes.js';
import { removeWithoutJournal } from './forced-removal.js';
import { type Placement, SegmentWriter } from './segment-writer.js';
import type { Store } from './store.js';

/** A put is void if another process retires its file first. So many in a row are a fault, not a race. */
const MAX_ATTEMPTS = 20;

/** Writes a batch of changes, values first and then their records, and settles each. Never rejects. */
export class BatchWriter {
  readonly #store: Store;
  readonly #segments: SegmentWriter;

  constructor(store: Store) {
    this.#store = store;
    this.#segments = new SegmentWriter(store);
  }

  /** The index must be current, unless the batch is one small put. */
  async write(batch: KeyChange[]): Promise<void> {
    const store = this.#store;
    const { survivesPowerLoss } = store.settings;
    let pending = batch;
    try {
      for (let attempt = 0; pending.length > 0; attempt++) {
        if (attempt === MAX_ATTEMPTS) throw fileLost();
        if ((!store.journal.generation || !store.isOwnVersion) && pending.some(({ type }) => type === 'put')) {
          await store.prepareToStore();
        }
        if (!store.isOwnVersion) break;
        const values = packedValues(pending);
        if (values.length > 0 && !this.#segments.isReady()) {
          await store.journal.catchUp();
          if (store.journal.generation && store.isOwnVersion) await this.#segments.prepare();
          continue;
        }
        const placement = values.length > 0 ? this.#segments.write(values) : undefined;
        if (placement && survivesPowerLoss) await this.#segments.sync();
        const records = recordsOf(pending, placement, store.clock.now());
        const hidden = this.#removalsOfHiddenEntries(pending);
        pending = this.#takeOutcomes(pending, await store.append(records));
        for (const removal of hidden) removal.result = false;
      }
      if (survivesPowerLoss) await store.journal.sync();
    } catch (error) {
      return this.fail(batch, error, survivesPowerLoss ? batch : pending);
    }
    this.#settle(batch, false);
  }

  /** A key whose write failed must not keep its old value, so each of the `failed` ends as a removal. */
  async fail(batch: KeyChange[], error: unknown, failed: KeyChange[] = batch): Promise<void> {
    this.#store.reporter.fault(error, 'store or remove an entry');
    for (const change of failed) change.result = (await this.#removeAnyhow(change.key)) && change.type === 'remove';
    this.#settle(batch, true);
  }

  close(): Promise<void> {
    return this.#segments.retire();
  }

  #settle(batch: KeyChange[], metFault: boolean): void {
    for (const change of batch) {
      if (change.type === 'put' && change.result) {
        this.#store.reporter.stats.writes++;
      }
      change.settle(change.result, metFault);
    }
  }

  /** Removing an entry that has expired, say, is recorded, but the caller is told that there was none. */
  #removalsOfHiddenEntries(changes: KeyChange[]): KeyChange[] {
    const store = this.#store;
    return changes.filter((change) => {
      const entry = change.type === 'remove' ? store.index.get(change.key) : undefined;
      return entry && !store.isVisible(entry) && changes.find(({ key }) => key === change.key) === change;
    });
  }

  /** Gives the void puts that must be written again. */
  #takeOutcomes(changes: KeyChange[], outcomes: boolean[]): KeyChange[] {
    const again: KeyChange[] = [];
    for (let i = 0; i < changes.length; i++) {
      const change = changes[i] as KeyChange;
      change.result = outcomes[i] === true;
      if (change.type === 'remove') continue;
      if (change.result) {
        this.#store.owedRemovals.forget(change.key);
        continue;
      }
      // Writing it again behind a later change of its key would undo that change, which replaced it anyway.
      const later = changes.findIndex(
        ({ key, type }, j) => j > i && key === change.key && (type === 'remove' || outcomes[j]),
      );
      if (later === -1) again.push(change.value instanceof Uint8Array ? change : this.#giveUpBlob(change));
      else change.result = outcomes[later] = true;
    }
    return again;
  }

  /** A blob cannot be written again, so its put ends as a removal, and the rest of the batch goes on. */
  #giveUpBlob({ key }: Put): KeyChange {
    this.#store.reporter.report(fileLost());
    return { type: 'remove', key, result: false, settle: () => {} };
  }

  async #removeAnyhow(key: string): Promise<boolean> {
    const store = this.#store;
    const { journal } = store;
    const wasVisible = store.find(key) !== undefined;
    try {
      await journal.catchUp();
      if (!store.isOwnVersion) return false;
      await store.append([{ type: 'remove', key }]);
      if (store.settings.survivesPowerLoss) await journal.sync();
      return wasVisible;
    } catch {
      const entry = store.isOwnVersion ? store.index.get(key) : undefined;
      return entry !== undefined && (await removeWithoutJournal(store, [entry])).length > 0 && wasVisible;
    }
  }
}

function fileLost(): LarderError {
  return new LarderError('ERR_DISK', "A value's file was deleted before its commit.");
}

function packedValues(changes: KeyChange[]): Uint8Array[] {
  const values: Uint8Array[] = [];
  for (const change of changes) {
    if (change.type === 'put' && change.value instanceof Uint8Array) values.push(change.value);
  }
  return values;
}

function recordsOf(changes: KeyChange[], placement: Placement | undefined, now: number): JournalRecord[] {
  let packed = 0;
  return changes.map((change) => {
    if (change.type === 'remove') return { type: 'remove', key: change.key };
    const { value } = change;
    if (!(value instanceof Uint8Array)) return putRecord(change, value.file, 0, value.checksums, now);
    const { file, offsets } = placement as Placement;
    return putRecord(change, file, offsets[packed++] as number, [crc32(value)], now);
  });
}

function putRecord(put: Put, file: number, offset: number, checksums: readonly number[], now: number): JournalRecord {
  const { ttl, metadata, tags } = put.labels;
  const createdAt = Math.max(0, Math.floor(now));
  const expiresAt = createdAt + ttl > Number.MAX_SAFE_INTEGER ? Infinity : createdAt + ttl;
  const { length } = put.value;
  return { type: 'put', key: put.key, file, offset, length, createdAt, expiresAt, metadata, tags, checksums };
}
