import { type Entry, twice } from '../journal/records.js';
import { removeWithoutJournal } from './forced-removal.js';
import { MAX_BATCH, type Store } from './store.js';

/** An entry must match all that is given. */
export interface Selection {
  readonly prefix?: string | undefined;
  readonly tag?: string | undefined;
}

export function isSelected({ prefix, tag }: Selection, key: string, tags: string): boolean {
  if (prefix !== undefined && !key.startsWith(prefix)) return false;
  return tag === undefined || (tags !== '' && (JSON.parse(tags) as string[]).includes(tag));
}

/** Gives how many entries were removed. Never rejects. */
export async function clearEntries(store: Store, selection: Selection): Promise<number> {
  let removed = 0;
  try {
    await store.journal.catchUp();
    if (!store.isOwnVersion) return 0;
    if (!selection.prefix && selection.tag === undefined) {
      const { table } = store.index;
      const visible = table.count - table.expired(store.clock.now(), Infinity).length;
      await store.append(twice({ type: 'clear' }));
      removed = visible;
    } else {
      for await (const batch of selectedEntries(store, selection)) {
        const wasVisible = batch.map((entry) => store.isVisible(entry));
        const outcomes = await store.append(batch.map(({ key }) => ({ type: 'remove', key })));
        removed += outcomes.filter((tookEffect, i) => tookEffect && wasVisible[i]).length;
      }
    }
    if (store.settings.survivesPowerLoss) await store.journal.sync();
  } catch (error) {
    store.reporter.fault(error, 'record a clear');
    for await (const batch of selectedEntries(store, selection)) {
      for (const entry of batch) {
        const wasVisible = store.isVisible(entry);
        if ((await removeWithoutJournal(store, entry)) && wasVisible) removed++;
      }
    }
  }
  return removed;
}

/** Each batch is looked up just before it is given, and the search is sliced. */
async function* selectedEntries(store: Store, selection: Selection): AsyncGenerator<Entry[]> {
  const select = (key: string): Entry[] => {
    const entry = store.isOwnVersion && key.startsWith(selection.prefix ?? '') ? store.index.get(key) : undefined;
    return entry && isSelected(selection, key, entry.tags) ? [entry] : [];
  };
  let keys: string[] = [];
  let seen = 0;
  for (const key of store.index.table.frozenKeys()) {
    if (select(key).length > 0 && keys.push(key) === MAX_BATCH) {
      yield keys.flatMap(select);
      keys = [];
    }
    if (++seen % MAX_BATCH === 0) await store.pacer.pause();
  }
  yield keys.flatMap(select);
}
