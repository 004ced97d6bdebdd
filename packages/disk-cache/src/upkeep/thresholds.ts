// When dead space is worth work. The flush thresholds are what keeps the bound on disk use in docs/guarantees.md.
import type { Store } from '../store/store.js';

/** At this multiple of a background threshold, writers wait for upkeep. */
const OVERDUE = 2;

/** Half of the live bytes: below that, reclaiming a segment would copy more than it frees. */
export function allowedWaste({ index, disk }: Store, isFlush: boolean): number {
  const { segmentSlack } = disk.platform.tuning;
  return isFlush ? 0.15 * index.packedBytes + segmentSlack / 4 : 0.5 * index.packedBytes + segmentSlack;
}

/** As much as a checkpoint takes, so that the cost of compaction per record is constant. */
export function allowedDeadJournal({ index, disk }: Store, isFlush: boolean): number {
  const { journalSlack } = disk.platform.tuning;
  const forFlush = Math.min(0.5 * index.checkpointSize, 64 * index.table.count);
  return isFlush ? forFlush + journalSlack / 4 : index.checkpointSize + journalSlack;
}

export function hasDeadSpace(store: Store, multiple = 1): boolean {
  return (
    store.index.wastedBytes > multiple * allowedWaste(store, false) ||
    store.journal.deadBytes > multiple * allowedDeadJournal(store, false)
  );
}

export function isOverdue(store: Store): boolean {
  const { segmentSlack } = store.disk.platform.tuning;
  return hasDeadSpace(store, OVERDUE) || store.garbageBytes > 0.5 * store.index.size + 8 * segmentSlack;
}
