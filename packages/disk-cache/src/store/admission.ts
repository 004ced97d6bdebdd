import { labelSize } from '../journal/records.js';
import type { Change, Put } from './changes.js';
import { BATCH_BYTES } from './segment-writer.js';
import { MAX_BATCH, type Store } from './store.js';

/** How far past a limit writers may run before they wait for a trim. One entry past it is always allowed. */
const OVERRUN = 1.1;

/** How many of the first changes in `queue` make the next batch. None means that a trim must come first. */
export function admissibleCount(store: Store, queue: readonly Change[]): number {
  const { maxSize } = store.settings;
  let { size } = store.index;
  let { count } = store.index.table;
  let bytes = 0;
  let admitted = 0;
  for (const change of queue) {
    if (change.type === 'step' || admitted === MAX_BATCH || bytes >= BATCH_BYTES) break;
    if (change.type === 'put') {
      const added = change.value.length + change.labels.size;
      const fits = hasRoom(size, added, maxSize) && hasRoom(count, 1, store.maxCount);
      if (!fits && !(admitted === 0 && fitsInPlaceOfOldValue(store, change, added))) break;
      size += added;
      count++;
      bytes += change.labels.size + (change.value instanceof Uint8Array ? change.value.length : 0);
    }
    bytes += change.key.length;
    admitted++;
  }
  return admitted;
}

function hasRoom(used: number, added: number, limit: number): boolean {
  return used <= limit || added <= 0 || used + added <= limit * OVERRUN;
}

function fitsInPlaceOfOldValue({ index, settings }: Store, put: Put, added: number): boolean {
  const old = index.get(put.key);
  return old !== undefined && hasRoom(index.size, added - old.length - labelSize(old), settings.maxSize);
}
