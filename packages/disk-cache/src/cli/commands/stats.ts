import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import type { CacheIndex } from '../../index/cache-index.js';
import { Journal } from '../../journal/journal.js';
import { type Disk, forEachFile } from '../../platform/disk.js';
import { ignoreMissing } from '../../platform/errors.js';
import { FORMAT_VERSION } from '../../platform/layout.js';
import { Pacer } from '../../platform/pacer.js';
import { labelSize } from '../../records/records.js';
import type { Command } from '../command.js';
import { escapeText, showKey } from '../escaping.js';
import { EXIT } from '../exit.js';
import { diskOf, requireCache } from '../folder.js';
import { columns, counted, entries, formatCount, formatSize, formatTime } from '../format.js';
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
    const { format, ...totals } = await survey(disk, session, tally);
    const namespaces = tally.list();
    progress.show(() => 'Measuring the files');
    const { diskSize, files } = await usageOf(disk);

    const { appVersion, count, expired, size, oldest, newest } = totals;
    await session.report(
      { directory, format, ...totals, diskSize, files, ...(namespaces.length > 0 && { namespaces }) },
      columns([
        ['Folder', escapeText(directory)],
        ['Format', String(format)],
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

/** From the index at one instant, so that the figures agree with each other while applications write. */
async function survey(
  disk: Disk,
  { output, progress }: Session,
  tally: NamespaceTally,
): Promise<{ format: number } & Totals> {
  const ignore = (): void => {};
  const onFault = ({ message }: Error): void => output.warn(message);
  const listener = { onFileReleased: ignore, onReloaded: ignore, onAppended: ignore, onWaking: ignore, onFault };
  const journal = new Journal(disk, listener, true);
  try {
    await journal.catchUp();
    const format = journal.replay?.base ? FORMAT_VERSION : 1;
    return { format, ...(await totalsOf(journal.index, new Pacer(disk.clock), progress, tally)) };
  } finally {
    await journal.close();
  }
}

async function totalsOf(
  index: CacheIndex,
  pacer: Pacer,
  progress: Session['progress'],
  tally: NamespaceTally,
): Promise<Totals> {
  const { appVersion = null, size } = index;
  const totals: Totals = { appVersion, count: 0, expired: 0, size, oldest: null, newest: null };
  const now = Date.now();
  progress.show(() => `Reading the index: ${entries(totals.count)} so far`);
  for (const entry of index.snapshot().entries()) {
    if ((totals.count + totals.expired) % 1024 === 0) await pacer.pause();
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
  const { journals, tables, values, format1Journals, format1 } = disk.layout;
  for (const folder of [journals, tables, values, format1Journals, format1.journals, format1.values]) {
    await forEachFile(await disk.list(folder), async (name) => {
      const file = await lstat(join(folder, name)).catch(ignoreMissing);
      if (!file) return;
      usage.files++;
      usage.diskSize += file.blocks * BLOCK_SIZE;
    });
  }
  return usage;
}
