import type { Journal } from '../journal/journal.js';
import type { Clock } from '../platform/clock.js';
import type { Pacer } from '../platform/pacer.js';
import { parseTags } from '../records/labels.js';
import { dropRecord, type Entry, type JournalRecord, MAX_BATCH } from '../records/records.js';
import type { Catalog } from './catalog.js';
import type { RemovalResult } from './changes.js';
import type { ForcedRemoval } from './forced-removal.js';
import type { Reporter } from './reporter.js';

/** An entry must match all that is given. */
export interface Selection {
  readonly prefix?: string | undefined;
  readonly tag?: string | undefined;
}

export interface ClearParts {
  readonly clock: Clock;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly forcedRemoval: ForcedRemoval;
  readonly reporter: Reporter;
  readonly pacer: Pacer;
}

export function isSelected({ prefix, tag }: Selection, key: string, tags: string): boolean {
  if (prefix !== undefined && !key.startsWith(prefix)) return false;
  return tag === undefined || parseTags(tags).includes(tag);
}

/** Gives how many entries were removed. Never rejects. */
export async function clearEntries(parts: ClearParts, selection: Selection): Promise<RemovalResult<number>> {
  const tally = { removed: 0, metFault: false };
  try {
    await recordClear(parts, selection, tally).catch((error: unknown) => {
      // As for a single key, one fault must not leave entries behind.
      parts.reporter.fault(error, 'record a clear');
      return recordClear(parts, selection, tally);
    });
  } catch {
    tally.metFault = true;
    await forceClear(parts, selection, tally).catch((error: unknown) => parts.reporter.fault(error, 'read its index'));
  }
  return tally;
}

async function recordClear(parts: ClearParts, selection: Selection, tally: { removed: number }): Promise<void> {
  const { clock, journal, catalog } = parts;
  await journal.catchUp();
  if (!catalog.isOwnVersion) return;
  if (!selection.prefix && selection.tag === undefined) {
    const visible = catalog.index.count - catalog.index.rows.countExpired(clock.now());
    await journal.append([{ type: 'clear' }]);
    tally.removed += visible;
  } else {
    for await (let batch of selectedEntries(parts, selection)) {
      while (batch.length > 0) {
        const wasVisible = batch.map((entry) => catalog.isVisible(entry));
        const outcomes = await journal.append(batch.map((entry) => removalOf(entry, selection)));
        tally.removed += outcomes.filter((tookEffect, i) => tookEffect && wasVisible[i]).length;
        batch = batch.flatMap(({ key }, i) => (outcomes[i] ? [] : select(catalog, selection, key)));
      }
    }
  }
  await catalog.syncIfAsked();
}

async function forceClear(parts: ClearParts, selection: Selection, tally: { removed: number }): Promise<void> {
  for await (const batch of selectedEntries(parts, selection)) {
    const visible = new Set(batch.filter((entry) => parts.catalog.isVisible(entry)));
    const removed = await parts.forcedRemoval.removeWithoutJournal(batch);
    tally.removed += removed.filter((entry) => visible.has(entry)).length;
  }
}

/** A tag belongs to one version, and another process may just have stored one without it. */
function removalOf(entry: Entry, { tag }: Selection): JournalRecord {
  return tag === undefined ? { type: 'remove', key: entry.key } : dropRecord(entry);
}

function select(catalog: Catalog, selection: Selection, key: string): Entry[] {
  const entry = catalog.isOwnVersion ? catalog.index.get(key) : undefined;
  return entry && isSelected(selection, key, entry.tags) ? [entry] : [];
}

/** Each batch is looked up again just before it is given, and the search is sliced. */
async function* selectedEntries({ catalog, pacer }: ClearParts, selection: Selection): AsyncGenerator<Entry[]> {
  const lookUp = (key: string): Entry[] => select(catalog, selection, key);
  const snapshot = catalog.index.snapshot();
  try {
    let keys: string[] = [];
    let seen = 0;
    for (const { key, tags } of snapshot.entries()) {
      if (isSelected(selection, key, tags) && keys.push(key) === MAX_BATCH) {
        yield keys.flatMap(lookUp);
        keys = [];
      }
      if (++seen % MAX_BATCH === 0) await pacer.pause();
    }
    yield keys.flatMap(lookUp);
  } finally {
    snapshot.release();
  }
}
