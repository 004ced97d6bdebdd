import { join } from 'node:path';
import type { ValueFile } from '../journal/cache-index.js';
import { NO_OWNER } from '../journal/checkpoint.js';
import { forEachFile } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';
import { parseLease, parseValueFileId } from '../platform/layout.js';
import type { Pacer } from '../platform/pacer.js';
import type { Liveness } from '../platform/processes.js';
import type { Store } from '../store/store.js';

const HOUR = 3_600_000;
/** How long a blob may go unwritten before its writer counts as gone. A live id may be a reused one. */
const BLOB_PATIENCE: Record<Liveness, number> = { dead: -Infinity, unknown: HOUR, alive: 24 * HOUR };
const LEASE_PATIENCE: Record<Liveness, number> = { dead: -Infinity, unknown: 24 * HOUR, alive: Infinity };

export interface Leftovers {
  /** Paths of files that nothing refers to. */
  readonly strays: string[];
  /** Files still claimed by writers that have gone. */
  readonly abandoned: ValueFile[];
}

/** Finds what crashes and damage have left behind. It changes nothing. */
export async function findLeftovers(store: Store, pacer: Pacer): Promise<Leftovers> {
  const { disk, clock } = store;
  const { processes } = disk.platform;
  const { values, leases } = disk.layout;
  // Listed first: a file is claimed before it is made, so one that the later index lacks is dead for good.
  const [valueNames, leaseNames] = [await disk.list(values), await disk.list(leases)];
  await store.journal.catchUp();

  const strays: string[] = [];
  for (const [i, name] of valueNames.entries()) {
    const id = parseValueFileId(name);
    if (id !== undefined && !store.index.files.has(id)) strays.push(join(values, name));
    if (i % 1024 === 1023) await pacer.pause();
  }
  for (const name of leaseNames) {
    const lease = parseLease(name);
    if (lease && clock.now() - lease.createdAt > LEASE_PATIENCE[processes.liveness(lease.owner)]) {
      strays.push(join(leases, name));
    }
  }

  const abandoned: ValueFile[] = [];
  for (const file of [...store.index.files.values()].filter(({ owner }) => owner !== '')) {
    const liveness = file.owner === NO_OWNER ? 'dead' : processes.liveness(file.owner);
    if (liveness === 'dead' || (await isStale(store, file, BLOB_PATIENCE[liveness]))) abandoned.push(file);
  }
  return { strays, abandoned };
}

/** Frees the leftovers, and counts the bytes that killed writers put in segments but never recorded. */
export async function sweep(store: Store, pacer: Pacer): Promise<void> {
  const { strays, abandoned } = await findLeftovers(store, pacer);
  for (const path of strays) store.deleteLater(path, 0);
  if (abandoned.length > 0) await store.append(abandoned.map(({ id }) => ({ type: 'retire', file: id })));
  await forEachFile(store.index.segments, async (segment) => {
    const stats = segment.owner
      ? undefined
      : await store.disk.stat(store.segments.pathOf(segment.id)).catch(ignoreMissing);
    if (stats && store.index.segments.has(segment)) store.index.extend(segment, stats.size);
  });
}

/** Deletes the files that this instance let go. One that cannot be deleted stays listed for the next time. */
export async function deleteGarbage(store: Store, isUrgent = false): Promise<void> {
  const garbage = [...store.garbage];
  if (garbage.length === 0) return;
  // Or a power cut could undo the records that freed the files, and leave their entries without values.
  await store.journal.sync().catch((error: unknown) => {
    if (!isUrgent) throw error;
  });
  await forEachFile(garbage, async ([path, size]) => {
    await store.disk.remove(path);
    store.garbage.delete(path);
    store.garbageBytes -= size;
  });
}

async function isStale({ disk, clock }: Store, file: ValueFile, patience: number): Promise<boolean> {
  const stats = await disk.stat(disk.layout.valueFile(file)).catch(ignoreMissing);
  return stats !== undefined && clock.now() - stats.mtimeMs > patience;
}
