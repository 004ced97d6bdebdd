import { SHORT_RUN } from '../jobs/short-runs.js';
import { summarize } from '../measure/statistics.js';
import { groupBy, type Row } from '../report/report.js';
import { formatCount, formatDuration, formatSize } from '../units.js';
import { type Band, type Bar, drawBands } from './bars.js';
import type { Figure } from './svg.js';

const CONDITIONS: Record<string, string> = { full: 'full', unclosed: 'no close()', 'large files': 'large files' };

export function isShortRun({ phase }: Row): boolean {
  return phase === SHORT_RUN;
}

function isBesidePeers({ workload }: Row): boolean {
  return workload === 'short-runs';
}

function bandTitle(row: Row): string {
  return isBesidePeers(row)
    ? `${formatCount(row.parameters.entries ?? 0)} entries`
    : 'Larder in other cases, by entries';
}

function nameOf(row: Row): string {
  const { entries = 0, condition = '' } = row.parameters;
  if (!isBesidePeers(row)) return [formatCount(entries), CONDITIONS[condition]].filter(Boolean).join(', ');
  return row.entriesHeld === undefined ? row.label : `${row.label} (at ${formatCount(row.entriesHeld)})`;
}

function timeBar(row: Row): Bar {
  const length = summarize(row.samples.map(({ duration, operations }) => duration / operations));
  return { name: nameOf(row), contender: row.contender, length, label: formatDuration(length.median) };
}

function memoryBar(row: Row): Bar {
  const length = summarize(row.samples.map(({ peakMemory }) => peakMemory));
  return { name: nameOf(row), contender: row.contender, length, label: formatSize(length.median) };
}

export function shortRunFigures(allRows: Row[]): Figure[] {
  // Two workloads may have the same plain case.
  const rows = groupBy(allRows.filter(isShortRun), (row) => `${bandTitle(row)} ${nameOf(row)}`).map(([row]) => row);
  if (rows.length === 0) return [];
  const bands: Band[] = groupBy(rows, bandTitle).map((group) => ({
    title: bandTitle(group[0]),
    panels: Object.entries({ time: timeBar, 'peak memory': memoryBar }).map(([title, barOf]) => ({
      title,
      bars: group.map(barOf),
      fullLength: Math.max(...rows.map((row) => barOf(row).length.max)),
    })),
  }));
  const runs = formatCount(Math.min(...rows.flatMap(({ samples }) => samples.map(({ operations }) => operations))));
  return [
    {
      title: 'A short run: shorter is better',
      subtitle: `A new Node process loads the cache, opens it, reads 20 values, sets 2 and closes it. Mean of ${runs} in a row.`,
      draw: (top) => drawBands(bands, top),
    },
  ];
}
