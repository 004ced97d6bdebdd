import type { Pacer } from '../platform/pacer.js';
import type { CacheIndex, ValueFile } from './cache-index.js';
import { RecordEncoder } from './record-encoder.js';
import { type Entry, type JournalRecord, twice } from './records.js';

/** Stands in as the owner of a retired file until its entries are back in it. */
export const NO_OWNER = '-';

/** An index at one instant, as the shortest journal that folds to it. */
export interface Snapshot {
  readonly records: Iterable<JournalRecord>;
  readonly approximateSize: number;
}

export function takeSnapshot(index: CacheIndex): Snapshot {
  const files = Array.from(index.files.values(), (file) => ({ ...file }));
  return {
    records: recordsOf(index.appVersion, files, index.table.frozenEntries()),
    approximateSize: index.checkpointSize,
  };
}

export async function encodeCheckpoint({ records, approximateSize }: Snapshot, pacer: Pacer): Promise<Buffer> {
  const encoder = new RecordEncoder(0, Math.ceil(approximateSize * 1.125) + 4096);
  let count = 0;
  for (const record of records) {
    encoder.add(record);
    if (++count % 64 === 0) await pacer.pause();
  }
  return encoder.take();
}

function* recordsOf(
  appVersion: string | undefined,
  files: ValueFile[],
  entries: Iterable<Entry>,
): Generator<JournalRecord> {
  if (appVersion !== undefined) yield* twice({ type: 'version', appVersion });
  for (const { id, kind, owner, end, syncedEnd } of files) {
    const claim: JournalRecord = { type: 'claim', file: id, kind, owner: owner || NO_OWNER, end, syncedEnd };
    yield* kind === 'segment' ? twice(claim) : [claim];
  }
  for (const { key, file, offset, length, createdAt, expiresAt, metadata, tags, checksums } of entries) {
    yield { type: 'put', key, file, offset, length, createdAt, expiresAt, metadata, tags, checksums };
  }
  for (const { id, kind, owner } of files) {
    if (kind === 'segment' && owner === '') yield { type: 'retire', file: id };
  }
}
