import { parseTags } from '../journal/labels.js';
import { dropRecord, type Entry, type JournalRecord, twice } from '../journal/records.js';
import type { RemovalResult } from './changes.js';
import { removeWithoutJournal } from './forced-removal.js';
import { MAX_BATCH, type Store } from './store.js';

/** An entry must match all that is given. */
export interface Selection {
  readonly prefix?: string | undefined;
  readonly tag?: string | undefined;
}

export function isSelected({ prefix, tag }: Selection, key: string, tags: string): boolean {
  if (prefix !== undefined && !key.startsWith(prefix)) return false;
  return tag === undefined || parseTags(tags).includes(tag);
}

/** Gives how many entries were removed. Never rejects. */
export async function clearEntries(store: Store, selection: Selection): Promise<RemovalResult<number>> {
  const tally = { removed: 0, metFault: false };
  try {
    await recordClear(store, selection, tally).catch((error: unknown) => {
      // As for a single key, one fault must not leave entries behind.
      store.reporter.fault(error, 'record a clear');
      return recordClear(store, selection, tally);
    });
  } catch {
    tally.metFault = true;
    for await (const batch of selectedEntries(store, selection)) {
      const visible = new Set(batch.filter((entry) => store.isVisible(entry)));
      tally.removed += (await removeWithoutJournal(store, batch)).filter((entry) => visible.has(entry)).length;
    }
  }
  return tally;
}

async function recordClear(store: Store, selection: Selection, tally: { removed: number }): Promise<void> {
  await store.journal.catchUp();
  if (!store.isOwnVersion) return;
  if (!selection.prefix && selection.tag === undefined) {
    const { table } = store.index;
    const visible = table.count - table.expired(store.clock.now(), Infinity).length;
    await store.append(twice({ type: 'clear' }));
    tally.removed += visible;
  } else {
    for await (let batch of selectedEntries(store, selection)) {
      while (batch.length > 0) {
        const wasVisible = batch.map((entry) => store.isVisible(entry));
        const outcomes = await store.append(batch.map((entry) => removalOf(entry, selection)));
        tally.removed += outcomes.filter((tookEffect, i) => tookEffect && wasVisible[i]).length;
        batch = batch.flatMap(({ key }, i) => (outcomes[i] ? [] : select(store, selection, key)));
      }
    }
  }
  if (store.settings.survivesPowerLoss) await store.journal.sync();
}

/** A tag belongs to one version, and another process may just have stored one without it. */
function removalOf(entry: Entry, { tag }: Selection): JournalRecord {
  return tag === undefined ? { type: 'remove', key: entry.key } : dropRecord(entry);
}

function select(store: Store, selection: Selection, key: string): Entry[] {
  const entry = store.isOwnVersion && key.startsWith(selection.prefix ?? '') ? store.index.get(key) : undefined;
  return entry && isSelected(selection, key, entry.tags) ? [entry] : [];
}

/** Each batch is looked up just before it is given, and the search is sliced. */
async function* selectedEntries(store: Store, selection: Selection): AsyncGenerator<Entry[]> {
  const lookUp = (key: string): Entry[] => select(store, selection, key);
  let keys: string[] = [];
  let seen = 0;
  for (const key of store.index.table.frozenKeys()) {
    if (lookUp(key).length > 0 && keys.push(key) === MAX_BATCH) {
      yield keys.flatMap(lookUp);
      keys = [];
    }
    if (++seen % MAX_BATCH === 0) await store.pacer.pause();
  }
  yield keys.flatMap(lookUp);
}
