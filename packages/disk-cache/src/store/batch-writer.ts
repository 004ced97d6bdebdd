import { crc32 } from 'node:zlib';
import type { Journal } from '../journal/journal.js';
import { type Disk, isPassing } from '../platform/disk.js';
import { LarderError } from '../platform/errors.js';
import {
  type Expectation,
  expiryAfter,
  isSameVersion,
  type JournalRecord,
  NO_ENTRY,
  type PutRecord,
  type RowSummary,
  recordedTime,
} from '../records/records.js';
import type { Catalog } from './catalog.js';
import type { KeyChange, Put } from './changes.js';
import type { ForcedRemoval } from './forced-removal.js';
import type { Reporter } from './reporter.js';
import type { Placement, SegmentWriter } from './segment-writer.js';
import type { StoreSettings } from './settings.js';
import { isPacked, type WrittenBlob } from './staged-value.js';

/** A put is void if another process retires its file first. So many in a row are a fault, not a race. */
const MAX_ATTEMPTS = 20;

export interface BatchWriterParts {
  readonly disk: Disk;
  readonly settings: StoreSettings;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly segment: SegmentWriter;
  readonly forcedRemoval: ForcedRemoval;
  readonly reporter: Reporter;
}

/** Writes a batch of changes, values first and then their records, and settles each. Never rejects. */
export class BatchWriter {
  readonly #parts: BatchWriterParts;

  constructor(parts: BatchWriterParts) {
    this.#parts = parts;
  }

  /**
   * The usual case in a run of writes, with nothing to wait for. The journal must be fresh. If this gives false, the
   * put is still to be written: another process has retired the segment, say.
   */
  putAtOnce(put: Put, value: Uint8Array): boolean {
    const { disk, journal, catalog, segment, reporter } = this.#parts;
    try {
      if (!catalog.isOwnVersion || !segment.isReady()) return false;
    } catch (error) {
      if (isPassing(error)) return false;
      throw error;
    }
    const oldRow = catalog.summaryOf(put.key);
    const { file, offsets } = segment.write([value]);
    const now = recordedTime(disk.clock.now());
    const record = putRecord(put, file, offsets[0] as number, [crc32(value)], undefined, oldRow, now);
    if (!journal.appendAtOnce(record)) return false;
    catalog.pendingRemovals.forget(put.key);
    reporter.stats.writes++;
    put.settle(true, undefined);
    return true;
  }

  /** The index must be current. A conditional put comes alone. */
  async write(batch: KeyChange[]): Promise<void> {
    const { disk, settings, journal, catalog, segment } = this.#parts;
    let pending = batch;
    const checkFiles = (values: Uint8Array[]): boolean => {
      pending = pending.map((change) => this.#unlessBlobIsLost(change));
      return values.length === 0 || segment.isReady();
    };
    try {
      for (let attempt = 0; pending.length > 0; attempt++) {
        if (attempt === MAX_ATTEMPTS) throw fileLost();
        if ((!journal.replay?.base || !catalog.isOwnVersion) && pending.some(({ type }) => type === 'put')) {
          await catalog.prepareToStore();
        }
        if (!catalog.isOwnVersion) break;
        const expected = this.#expectationOf(pending[0] as KeyChange);
        if (expected === 'conflict') break;
        const values = packedValues(pending);
        let isReady: boolean;
        try {
          isReady = checkFiles(values);
        } catch (error) {
          if (!isPassing(error)) throw error;
          await disk.retrying(() => checkFiles(values));
          continue;
        }
        if (!isReady) {
          await journal.catchUp();
          if (journal.replay && catalog.isOwnVersion) await segment.prepare();
          continue;
        }

        const { replacements } = journal;
        const placement = values.length > 0 ? segment.write(values) : undefined;
        const hidden = this.#removalsOfHiddenEntries(pending);
        if (placement && settings.survivesPowerLoss) await segment.sync();
        const records = recordsOf(pending, placement, expected, catalog, recordedTime(disk.clock.now()));
        const outcomes = await journal.append(records, placement && replacements);
        // The values went into the folder that was there before.
        if (journal.replacements !== replacements && placement) continue;
        pending = this.#takeOutcomes(pending, outcomes);
        for (const removal of hidden) removal.result = false;
      }
      if (settings.survivesPowerLoss) await journal.sync();
    } catch (error) {
      return this.fail(batch, error, settings.survivesPowerLoss ? batch : pending);
    }
    this.#settle(batch);
  }

  /** A key whose write failed must not keep its old value, so each of the `failed` ends as a removal. */
  async fail(batch: KeyChange[], error: unknown, failed: KeyChange[] = batch): Promise<void> {
    this.#parts.reporter.fault(error, 'store or remove an entry');
    for (const change of failed) {
      const isRemoved = makesOldValueStale(change) && (await this.#parts.forcedRemoval.removeKey(change.key));
      change.result = isRemoved && change.type === 'remove';
    }
    for (const change of batch) change.setback ??= 'fault';
    this.#settle(batch);
  }

  #settle(batch: KeyChange[]): void {
    for (const change of batch) {
      if (change.type === 'put' && change.result) this.#parts.reporter.stats.writes++;
      change.settle(change.result, change.setback);
    }
  }

  /** What the record of a conditional put must name, so that it is void if another process gets in first. */
  #expectationOf(change: KeyChange): Expectation | 'conflict' | undefined {
    if (change.type !== 'put' || !change.condition) return undefined;
    const { catalog } = this.#parts;
    const { condition } = change;
    const found = catalog.index.get(change.key);
    const visible = found && catalog.isVisible(found) ? found : undefined;
    const holds =
      condition === 'absent'
        ? !visible
        : isSameVersion(visible, condition) && visible?.expiresAt === condition.expiresAt;
    if (holds) return found ?? NO_ENTRY;
    change.setback = 'conflict';
    return 'conflict';
  }

  /** A blob cannot be written again, so if it is gone its put ends as a removal, and the rest of the batch goes on. */
  #unlessBlobIsLost(change: KeyChange): KeyChange {
    if (change.type === 'remove' || isPacked(change.value) || this.#isInPlace(change.value)) return change;
    if (change.condition) throw fileLost();
    this.#parts.reporter.report(fileLost());
    return { type: 'remove', key: change.key, result: false, setback: undefined, settle: () => {} };
  }

  #isInPlace({ file: id, length }: WrittenBlob): boolean {
    const { disk, catalog } = this.#parts;
    return (
      catalog.index.files.open(id) !== undefined &&
      disk.fs.statSync(disk.layout.valueFile({ id, kind: 'blob' }))?.size === length
    );
  }

  /** Removing an entry that has expired, say, is recorded, but the caller is told that there was none. */
  #removalsOfHiddenEntries(changes: KeyChange[]): KeyChange[] {
    const { catalog } = this.#parts;
    return changes.filter((change) => {
      const entry = change.type === 'remove' ? catalog.index.get(change.key) : undefined;
      return entry && !catalog.isVisible(entry) && changes.find(({ key }) => key === change.key) === change;
    });
  }

  /** Gives the void puts, which must be tried again. */
  #takeOutcomes(changes: KeyChange[], outcomes: boolean[]): KeyChange[] {
    const again: KeyChange[] = [];
    for (let i = 0; i < changes.length; i++) {
      const change = changes[i] as KeyChange;
      change.result = outcomes[i] === true;
      if (change.type === 'remove') continue;
      if (change.result) {
        this.#parts.catalog.pendingRemovals.forget(change.key);
        continue;
      }
      // Writing it again behind a later change of its key would undo that change, which replaced it anyway.
      const later = changes.findIndex(
        ({ key, type }, j) => j > i && key === change.key && (type === 'remove' || outcomes[j]),
      );
      if (later === -1) again.push(change);
      else change.result = outcomes[later] = true;
    }
    return again;
  }
}

/** An add replaces nothing, so its failure says nothing against an entry that is there. */
function makesOldValueStale(change: KeyChange): boolean {
  return change.type === 'remove' || (change.condition !== 'absent' && change.setback !== 'conflict');
}

function fileLost(): LarderError {
  return new LarderError('ERR_DISK', "A value's file was deleted before its commit.");
}

function packedValues(changes: KeyChange[]): Uint8Array[] {
  const values: Uint8Array[] = [];
  for (const change of changes) {
    if (change.type === 'put' && isPacked(change.value)) values.push(change.value);
  }
  return values;
}

function recordsOf(
  changes: KeyChange[],
  placement: Placement | undefined,
  expected: Expectation | undefined,
  catalog: Catalog,
  now: number,
): JournalRecord[] {
  let packed = 0;
  return changes.map((change) => {
    if (change.type === 'remove') return { type: 'remove', key: change.key };
    const { value } = change;
    const oldRow = expected ? undefined : catalog.summaryOf(change.key);
    if (!isPacked(value)) return putRecord(change, value.file, 0, value.checksums, expected, oldRow, now);
    const { file, offsets } = placement as Placement;
    return putRecord(change, file, offsets[packed++] as number, [crc32(value)], expected, oldRow, now);
  });
}

function putRecord(
  { key, value: { length }, labels }: Put,
  file: number,
  offset: number,
  checksums: readonly number[],
  found: Expectation | undefined,
  oldRow: RowSummary | undefined,
  createdAt: number,
): PutRecord {
  const { metadata, tags } = labels;
  const expiresAt = labels.expiresAt ?? expiryAfter(labels.ttl, createdAt);
  // A copy, since the index keeps this record, and with it would keep every entry that it replaced.
  const expected = found && { file: found.file, offset: found.offset, expiresAt: found.expiresAt };
  return { type: 'put', key, file, offset, length, createdAt, expiresAt, metadata, tags, checksums, expected, oldRow };
}
