import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import { CacheIndex } from '../../journal/cache-index.js';
import { labelSize } from '../../journal/records.js';
import { type Disk, forEachFile } from '../../platform/disk.js';
import { ignoreMissing } from '../../platform/errors.js';
import { FORMAT_VERSION } from '../../platform/layout.js';
import type { Command } from '../command.js';
import { escapeText, showKey } from '../escaping.js';
import { EXIT } from '../exit.js';
import { diskOf, requireCache } from '../folder.js';
import { columns, counted, entries, formatCount, formatSize, formatTime } from '../format.js';
import { readJournal, warnOfDamage } from '../journal-reader.js';
import { NamespaceTally, namespaceTable } from '../namespace-tally.js';
import type { Session } from '../session.js';

const BLOCK_SIZE = 512;

interface Totals {
  appVersion: string | null;
  count: number;
  expired: number;
  size: number;
  oldest: number | null;
  newest: number | null;
}

export const stats: Command = {
  name: 'stats',
  operands: [],
  options: [],
  summary: 'Show how many entries there are, and how much space they take',

  async run(session) {
    const { directory, progress } = session;
    await requireCache(directory);
    const disk = diskOf(directory);
    const tally = new NamespaceTally();
    const totals = await totalsOf(disk, session, tally);
    const namespaces = tally.list();
    progress.show(() => 'Measuring the files');
    const { diskSize, files } = await usageOf(disk);

    const { appVersion, count, expired, size, oldest, newest } = totals;
    await session.report(
      { directory, format: FORMAT_VERSION, ...totals, diskSize, files, ...(namespaces.length > 0 && { namespaces }) },
      columns([
        ['Folder', escapeText(directory)],
        ['Format', String(FORMAT_VERSION)],
        ['App version', appVersion === null ? 'none' : showKey(appVersion)],
        ['Entries', formatCount(count) + (expired > 0 ? `, and ${formatCount(expired)} expired` : '')],
        ['Size', formatSize(size)],
        ['On disk', `${formatSize(diskSize)} in ${counted(files, 'file')}`],
        ['Oldest', oldest === null ? 'none' : formatTime(oldest)],
        ['Newest', newest === null ? 'none' : formatTime(newest)],
      ]) + (namespaces.length > 0 ? `\n\n${namespaceTable(namespaces)}` : ''),
    );
    return EXIT.done;
  },
};

/** From one pass over the journal, so that the figures agree with each other while applications write. */
async function totalsOf(disk: Disk, { output, progress }: Session, tally: NamespaceTally): Promise<Totals> {
  const index = new CacheIndex();
  progress.show(() => `Reading the journal: ${entries(index.table.count)} so far`);
  for await (const slice of readJournal(disk)) {
    for (const { record } of slice.records) index.apply(record);
    warnOfDamage(slice, output);
  }
  const { appVersion = null, size } = index;
  const totals: Totals = { appVersion, count: 0, expired: 0, size, oldest: null, newest: null };
  const now = Date.now();
  for (const entry of index.table.entries()) {
    const { createdAt, expiresAt } = entry;
    if (expiresAt <= now) {
      totals.expired++;
      continue;
    }
    totals.count++;
    tally.add(entry.key, entry.length + labelSize(entry));
    totals.oldest = Math.min(totals.oldest ?? createdAt, createdAt);
    totals.newest = Math.max(totals.newest ?? createdAt, createdAt);
  }
  return totals;
}

/** Leases are left out: they come and go, and mostly share their blocks with a value. */
async function usageOf(disk: Disk): Promise<{ diskSize: number; files: number }> {
  const usage = { diskSize: 0, files: 0 };
  for (const folder of [disk.layout.journals, disk.layout.values]) {
    await forEachFile(await disk.list(folder), async (name) => {
      const file = await lstat(join(folder, name)).catch(ignoreMissing);
      if (!file) return;
      usage.files++;
      usage.diskSize += file.blocks * BLOCK_SIZE;
    });
  }
  return usage;
}
