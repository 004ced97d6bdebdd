import { type Entry, labelSize } from '../journal/records.js';
import type { Pacer } from '../platform/pacer.js';
import type { Eviction } from '../store/reporter.js';
import { MAX_BATCH, type Store } from '../store/store.js';

type Victim = [Entry, Eviction['reason']];

export function needsTrim({ index, settings, maxCount, clock }: Store): boolean {
  const { table } = index;
  if (index.size > settings.maxSize || table.count > maxCount) return true;
  return table.soonestExpiry !== Infinity && table.soonestExpiry <= clock.now();
}

/** Drops the expired entries, then the least recently used, until both limits hold. */
export async function trim(store: Store, pacer: Pacer): Promise<void> {
  const { journal } = store;
  for (;;) {
    if (!journal.poll()) await journal.catchUp();
    if (!store.isOwnVersion) return;
    if (!store.owedRemovals.isEmpty && (await store.recordOwedRemovals())) continue;
    if (!needsTrim(store)) return;
    await store.saveRecency();
    // Processes that trim at the same time pick the same victims, and each drop counts once.
    const victims = pickVictims(store);
    if (victims.length > 0) await store.evict(victims);
    // Looking again after a pause would never end beside a busy writer.
    if (!needsTrim(store)) return;
    await pacer.pause();
  }
}

function pickVictims({ index, settings, maxCount, clock }: Store): Victim[] {
  const expired = index.table.expired(clock.now(), MAX_BATCH);
  if (expired.length > 0) return expired.map((entry) => [entry, 'expired']);
  const victims: Victim[] = [];
  let excessSize = index.size - settings.maxSize;
  const excessCount = index.table.count - maxCount;
  for (const entry of index.table.entries()) {
    if ((excessSize <= 0 && victims.length >= excessCount) || victims.length === MAX_BATCH) break;
    victims.push([entry, excessSize > 0 ? 'size' : 'count']);
    excessSize -= entry.length + labelSize(entry);
  }
  return victims;
}
