import { formatRate } from '../report/formats.js';
import { groupBy, type Row } from '../report/report.js';
import { formatSize } from '../units.js';
import { type Band, type Bar, drawBands } from './bars.js';
import type { Figure } from './svg.js';

const PANELS_ACROSS = 4;

export function isSetAndRead({ workload }: Row): boolean {
  return workload === 'set-read' || workload === 'stream';
}

function bandTitle(row: Row): string {
  const { size = 0, concurrency } = row.parameters;
  if (concurrency === undefined || !isSetAndRead(row)) return row.scenario;
  return `${formatSize(size)} ${row.workload === 'stream' ? 'streamed' : 'values'}`;
}

function panelTitle({ phase, parameters: { concurrency = 1 } }: Row): string {
  return concurrency === 1 ? phase : `${phase}, ${concurrency} at once`;
}

function barOf(row: Row): Bar {
  return { name: row.label, contender: row.contender, length: row.measures.rate, label: formatRate(row) };
}

function bandsOf(rows: Row[]): Band[] {
  return groupBy(rows, bandTitle).flatMap((group) => {
    const panels = groupBy(group, panelTitle).map((panel) => ({ title: panelTitle(panel[0]), bars: panel.map(barOf) }));
    return Array.from({ length: Math.ceil(panels.length / PANELS_ACROSS) }, (_, line) => ({
      title: bandTitle(group[0]),
      panels: panels.slice(line * PANELS_ACROSS, (line + 1) * PANELS_ACROSS),
    }));
  });
}

export function rateFigures(rows: Row[]): Figure[] {
  if (rows.length === 0) return [];
  const isRepeated = rows.some(({ samples }) => samples.length > 1);
  const what = isRepeated ? 'Median rate of the trials, with a line for their range' : 'Rate of one trial';
  return [
    {
      title: 'Larder and its peers: longer is faster',
      subtitle: `${what}. Each panel has its own linear scale.`,
      draw: (top) => drawBands(bandsOf(rows), top),
    },
  ];
}
