import type { CacheIndex } from '../index/cache-index.js';
import { entrySize, MAX_BATCH } from '../records/records.js';
import type { Change, Put } from './changes.js';
import { BATCH_BYTES } from './segment-writer.js';
import { maxCount, type StoreSettings } from './settings.js';
import { isPacked } from './staged-value.js';

/** How far past a limit writers may run before they wait for a trim. One entry past it is always allowed. */
const OVERRUN = 1.1;

/** How many of the first changes in `queue` make the next batch. None means that a trim must come first. */
export function admissibleCount(index: CacheIndex, settings: StoreSettings, queue: readonly Change[]): number {
  let { size, count } = index;
  let bytes = 0;
  let admitted = 0;
  for (const change of queue) {
    if (change.type === 'step' || admitted === MAX_BATCH || bytes >= BATCH_BYTES) break;
    if (change.type === 'put') {
      // Its condition is judged on the index, which must have taken in the changes before it.
      if (change.condition && admitted > 0) break;
      const added = change.value.length + change.labels.size;
      const fits = hasRoom(size, added, settings.maxSize) && hasRoom(count, 1, maxCount(settings));
      if (!fits && !(admitted === 0 && fitsInPlaceOfOldValue(index, settings, change, added))) break;
      if (change.condition) return 1;
      size += added;
      count++;
      bytes += change.labels.size + (isPacked(change.value) ? change.value.length : 0);
    }
    bytes += change.key.length;
    admitted++;
  }
  return admitted;
}

function hasRoom(used: number, added: number, limit: number): boolean {
  return used <= limit || added <= 0 || used + added <= limit * OVERRUN;
}

function fitsInPlaceOfOldValue(index: CacheIndex, { maxSize }: StoreSettings, put: Put, added: number): boolean {
  const old = index.get(put.key);
  return old !== undefined && hasRoom(index.size, added - entrySize(old), maxSize);
}
