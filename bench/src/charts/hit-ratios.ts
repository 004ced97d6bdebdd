import { formatPercent } from '../report/formats.js';
import { type Comparison, type Curve, curvesOf, isReplayedWhole } from '../report/hit-ratios.js';
import type { Row } from '../report/report.js';
import { formatCount, formatSize } from '../units.js';
import { type Drawing, type Figure, MARGIN, rule, text, WIDTH } from './svg.js';

const LEFT = 120;
const RIGHT = WIDTH - MARGIN;
/** Room for half a label, beyond the first and the last point. */
const INSET = 45;
const HEIGHT = 240;
const POLICIES = [
  { name: 'LRU', style: 'peer', hitRatio: ({ lru }: Comparison) => lru },
  { name: 'scan-resistant', style: 'own', hitRatio: ({ scanResistant }: Comparison) => scanResistant },
];

/** Round percentages that take in every hit ratio. */
function gridOf(comparisons: Comparison[]): number[] {
  const percentages = comparisons.flatMap(({ lru, scanResistant }) => [100 * lru, 100 * scanResistant]);
  const [least, most] = [Math.min(...percentages), Math.max(...percentages)];
  const step = most - least > 25 ? 10 : 5;
  const first = Math.floor(least / step);
  const steps = Math.max(1, Math.ceil(most / step) - first);
  return Array.from({ length: steps + 1 }, (_, line) => (first + line) * step);
}

function draw({ unit, comparisons }: Curve, start: number): Drawing {
  const top = start + 34;
  const base = top + HEIGHT;
  const grid = gridOf(comparisons);
  const [lowest, highest] = [Math.min(...grid), Math.max(...grid)];
  const yOf = (percentage: number): number => base - (HEIGHT * (percentage - lowest)) / (highest - lowest);
  const logs = comparisons.map(({ limit }) => Math.log(limit));
  const span = Math.max(...logs) - Math.min(...logs);
  const xOf = ({ limit }: Comparison): number =>
    LEFT + INSET + (RIGHT - LEFT - 2 * INSET) * (span === 0 ? 0.5 : (Math.log(limit) - Math.min(...logs)) / span);

  const lines = POLICIES.flatMap(({ name, style, hitRatio }, place) => {
    const points = comparisons.map((point) => [xOf(point).toFixed(1), yOf(100 * hitRatio(point)).toFixed(1)]);
    const legend = LEFT + 80 * place;
    return [
      `<polyline class="${style}-line" points="${legend},${start + 10} ${legend + 24},${start + 10}"/>`,
      text(legend + 30, start + 14, name),
      `<polyline class="${style}-line" points="${points.join(' ')}"/>`,
      ...points.map(([x, y]) => `<circle class="${style}" cx="${x}" cy="${y}" r="3.5"/>`),
    ];
  });

  // The figures stand in a table under the axis, where they cannot cover the lines or each other.
  const table: [string, string, (point: Comparison) => string][] = [
    [`cache, ${unit}`, 'strong', ({ limit }) => (unit === 'bytes' ? formatSize(limit) : formatCount(limit))],
    ['LRU', 'quiet', ({ lru }) => formatPercent(lru)],
    ['scan-resistant', 'quiet', ({ scanResistant }) => formatPercent(scanResistant)],
    ['misses saved', 'strong', ({ missesSaved }) => formatPercent(missesSaved)],
  ];
  const labelled: Comparison[] = [];
  for (const point of comparisons) {
    if (labelled.every((earlier) => xOf(point) - xOf(earlier) >= 60)) labelled.push(point);
  }
  const figures = table.flatMap(([name, style, cell], line) => {
    const y = base + 24 + 18 * line;
    return [
      text(MARGIN, y, name, style),
      ...labelled.map((point) => text(xOf(point), y, cell(point), `${style} middle`)),
    ];
  });

  const axis = grid.flatMap((line) => [rule(yOf(line), LEFT), text(LEFT - 8, yOf(line) + 4, `${line}%`, 'quiet end')]);
  return { elements: [...axis, ...lines, ...figures], bottom: base + 20 + 18 * table.length };
}

export function hitRatioFigures(rows: Row[]): Figure[] {
  return curvesOf(rows)
    .map((curve) => ({ ...curve, comparisons: curve.comparisons.filter(isReplayedWhole) }))
    .filter(({ comparisons }) => comparisons.length > 0)
    .map((curve) => ({
      title: 'Hit ratio against cache size: higher is better',
      subtitle: `${curve.trace}. The sizes are on a logarithmic scale.`,
      draw: (top) => draw(curve, top),
    }));
}
