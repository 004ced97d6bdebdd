import { relative } from 'node:path';
import { Pacer } from '../platform/pacer.js';
import type { Store } from '../store/store.js';
import { Damage, type Loader, loadValue } from '../store/value-reader.js';
import { deleteGarbage, findLeftovers, sweep } from './sweep.js';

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

/** Reads every value without changing its recency. `checkOpen` throws once the cache is closing. */
export async function verify(store: Store, options: VerifyOptions, checkOpen: () => void): Promise<VerifyReport> {
  const report: VerifyReport = { checked: 0, damaged: [], unreadable: [], orphans: [] };
  const pacer = new Pacer(store.clock);
  const checker: Loader<true> = { packed: () => true, blob: (entry) => store.blobs.check(entry) };
  await store.journal.catchUp().catch((error: unknown) => store.reporter.fault(error, 'read its journal'));
  if (!store.isOwnVersion) return report;

  const total = store.index.table.count;
  for (const key of store.index.table.frozenKeys()) {
    await pacer.pause();
    checkOpen();
    store.noteActivity();
    try {
      const result = await loadValue(store, key, checker);
      if (result instanceof Damage) {
        report.damaged.push(key);
        if (options.repair) await store.dropDamaged(result.entry);
      }
    } catch (error) {
      report.unreadable.push(key);
      store.reporter.fault(error, 'read a value');
    }
    report.checked++;
    store.reporter.call('onProgress', options.onProgress, { checked: report.checked, total });
  }

  try {
    report.orphans = await findOrphans(store, pacer);
    if (options.repair) {
      await sweep(store, pacer);
      await deleteGarbage(store);
    }
  } catch (error) {
    store.reporter.fault(error, 'look for leftover files');
  }
  return report;
}

async function findOrphans(store: Store, pacer: Pacer): Promise<string[]> {
  const { layout } = store.disk;
  // Files that this instance has only just let go are on their way out, not orphans.
  const onTheirWay = new Set(store.garbage.keys());
  const { strays, abandoned } = await findLeftovers(store, pacer);
  const unused = abandoned.filter(({ liveCount }) => liveCount === 0).map((file) => layout.valueFile(file));
  return [...strays, ...unused]
    .filter((path) => !onTheirWay.has(path) && !store.garbage.has(path))
    .map((path) => relative(layout.directory, path));
}
