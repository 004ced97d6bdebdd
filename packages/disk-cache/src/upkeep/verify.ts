import { relative } from 'node:path';
import type { Journal } from '../journal/journal.js';
import type { Disk } from '../platform/disk.js';
import { Pacer } from '../platform/pacer.js';
import type { Entry } from '../records/records.js';
import type { Catalog } from '../store/catalog.js';
import type { Reporter } from '../store/reporter.js';
import { Damage, type ValueForm, type ValueReader } from '../store/value-reader.js';
import type { BlobReader } from '../values/blob-reader.js';
import type { Chores } from './chores.js';
import { findAbandoned, findDeadLeases, findStrays } from './leftovers.js';

export interface VerifyOptions {
  /** Drops the damaged entries and deletes the orphans. */
  repair?: boolean;
  /** Called after each entry. */
  onProgress?: (progress: { checked: number; total: number }) => void;
}

export interface VerifyReport {
  /** How many entries were checked. */
  checked: number;
  /** Keys whose value is missing or fails its checksum. */
  damaged: string[];
  /** Keys whose value could not be read, for a reason given to `onError`. A repair leaves them. */
  unreadable: string[];
  /** The cache's own files that nothing uses, as paths relative to its directory. */
  orphans: string[];
}

/** @internal */
export interface VerifyParts {
  readonly disk: Disk;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly values: ValueReader;
  readonly blobs: BlobReader;
  readonly chores: Chores;
  readonly reporter: Reporter;
}

/** @internal Reads every value without changing its recency. `checkOpen` throws once the cache is closing. */
export async function verify(parts: VerifyParts, options: VerifyOptions, checkOpen: () => void): Promise<VerifyReport> {
  const { disk, journal, catalog, chores, reporter } = parts;
  const report: VerifyReport = { checked: 0, damaged: [], unreadable: [], orphans: [] };
  const pacer = new Pacer(disk.clock);
  await journal.catchUp().catch((error: unknown) => reporter.fault(error, 'read its journal'));
  if (!catalog.isOwnVersion) return report;

  const total = catalog.index.count;
  for (const { key } of catalog.entries()) {
    await pacer.pause();
    checkOpen();
    await checkValue(parts, key, options, report);
    report.checked++;
    reporter.call('onProgress', options.onProgress, { checked: report.checked, total });
  }

  try {
    report.orphans = await findOrphans(parts, pacer);
    if (options.repair && chores.mayRun) {
      await chores.sweep.run('flush');
      await chores.garbage.deleteAll(false);
    }
  } catch (error) {
    reporter.fault(error, 'look for leftover files');
  }
  return report;
}

async function checkValue(
  parts: VerifyParts,
  key: string,
  { repair }: VerifyOptions,
  report: VerifyReport,
): Promise<void> {
  const { journal, catalog, values, blobs, reporter } = parts;
  const check: ValueForm<true> = { packed: () => true, blob: (entry: Entry) => blobs.check(entry) };
  try {
    if (!journal.poll()) await journal.catchUp();
    const result = await values.read(key, check);
    if (!(result instanceof Damage)) return;
    report.damaged.push(key);
    if (repair) await catalog.dropDamaged(result.entry);
  } catch (error) {
    report.unreadable.push(key);
    reporter.fault(error, 'read a value');
  }
}

async function findOrphans({ disk, journal, chores }: VerifyParts, pacer: Pacer): Promise<string[]> {
  const { layout } = disk;
  const strays = await findStrays(disk, journal, pacer);
  const abandoned = (await findAbandoned(disk, journal)).filter(({ liveCount }) => liveCount === 0);
  // Files that upkeep is about to delete are on their way out, not orphans.
  const garbage = chores.garbage.isPending ? [] : [...journal.index.files.garbage.values()];
  const unused = [...abandoned, ...garbage].map((file) => layout.valueFile(file)).filter((path) => disk.statSync(path));
  return [...strays, ...findDeadLeases(disk, layout.leases), ...unused].map((path) => relative(layout.directory, path));
}
