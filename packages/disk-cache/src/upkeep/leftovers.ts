// Finds what crashes and damage have left behind. Nothing here changes anything.
import { join } from 'node:path';
import type { TrackedFile } from '../index/value-files.js';
import type { Journal } from '../journal/journal.js';
import { type Disk, forEachFile } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';
import { parseLease, parseValueFile } from '../platform/layout.js';
import type { Pacer } from '../platform/pacer.js';
import type { Liveness } from '../platform/processes.js';

const HOUR = 3_600_000;
/** How long a file may go unwritten before its writer counts as gone. A live id may be a reused one. */
const FILE_PATIENCE: Record<Liveness, number> = { dead: -Infinity, unknown: HOUR, alive: 24 * HOUR };
const LEASE_PATIENCE: Record<Liveness, number> = { dead: -Infinity, unknown: 24 * HOUR, alive: Infinity };

/** Paths of the value files that the index knows nothing of. It takes time for each file that there is. */
export async function findStrays(disk: Disk, journal: Journal, pacer: Pacer): Promise<string[]> {
  const folder = disk.layout.valuesInUse;
  // Listed first: a file is claimed before it is made, so one that the later index lacks is dead for good.
  const names = await disk.list(folder);
  await journal.catchUp();
  const { index } = journal;
  const known = new Set([...index.files.tracked().map(({ id }) => id), ...index.files.garbage.keys()]);
  const snapshot = index.files.blobCount > 0 ? index.snapshot() : undefined;
  try {
    const strays = new Map<number, string>();
    let seen = 0;
    for (const name of names) {
      const file = parseValueFile(name);
      if (file && !known.has(file.id)) strays.set(file.id, name);
      if (++seen % 1024 === 0) await pacer.pause();
    }
    for (const entry of snapshot?.entriesIn(new Set(strays.keys())) ?? []) {
      if (entry) strays.delete(entry.file);
      if (++seen % 256 === 0) await pacer.pause();
    }
    return [...strays.values()].map((name) => join(folder, name));
  } finally {
    snapshot?.release();
  }
}

/** Paths of the leases in `folder` whose holders have gone. */
export function findDeadLeases(disk: Disk, folder: string): string[] {
  return disk.listSync(folder).flatMap((name) => {
    const lease = parseLease(name);
    const patience = lease ? LEASE_PATIENCE[disk.platform.processes.liveness(lease.owner)] : Infinity;
    return lease && disk.clock.now() - lease.createdAt > patience ? join(folder, name) : [];
  });
}

/** Files still claimed by writers that have gone, each with the `end` that it has on disk. */
export async function findAbandoned(disk: Disk, journal: Journal): Promise<TrackedFile[]> {
  const abandoned: TrackedFile[] = [];
  await forEachFile(
    journal.index.files.tracked().filter(({ owner }) => owner !== ''),
    async (file) => {
      const liveness = disk.platform.processes.liveness(file.owner);
      const path = disk.layout.valueFile(file);
      // A killed writer may have left bytes that no record accounts for.
      const stats = await disk.stat(path).catch(ignoreMissing);
      const isStale = stats !== undefined && disk.clock.now() - stats.mtimeMs > FILE_PATIENCE[liveness];
      if (liveness === 'dead' || isStale) abandoned.push({ ...file, end: stats?.size ?? 0 });
    },
  );
  return abandoned;
}
