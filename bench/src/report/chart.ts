import { CONTENDERS } from '../contenders/catalogue.js';
import { printable } from '../errors.js';
import { formatSize } from '../units.js';
import { formatRate } from './document.js';
import { describeEnvironment } from './environment.js';
import { groupBy, type Report, type Row } from './report.js';

/** One phase of one scenario: a bar for each contender. */
type Panel = [Row, ...Row[]];

/** Panels side by side, under one title and with one column of names. */
interface Band {
  title: string;
  panels: Panel[];
}

const WIDTH = 900;
const MARGIN = 20;
const NAME_WIDTH = 74;
const PANELS_ACROSS = 4;
const FIGURE_WIDTH = 78;
const LINE = 17;
const BAR = 11;

// The chart brings its own background, so it stays legible on a page whose theme is not the system's.
const STYLE = `
text{font:12px -apple-system,"Segoe UI",Helvetica,Arial,sans-serif;fill:#1f2328}
.card{fill:#fff;stroke:#d1d9e0}.rule{stroke:#d1d9e0}.range{stroke:#1f2328}
.title{font-size:17px}.title,.strong{font-weight:600}.quiet{fill:#59636e}
.own{fill:#0969da}.peer{fill:#9aa4b0}.floor{fill:none;stroke:#818b98}
@media (prefers-color-scheme:dark){
text{fill:#f0f6fc}.card{fill:#0d1117;stroke:#3d444d}.rule{stroke:#3d444d}.range{stroke:#f0f6fc}
.quiet{fill:#9198a1}.own{fill:#4493f8}.peer{fill:#656c76}
}`;

const HEADLINE_WORKLOADS = ['set-read', 'stream'];

function escaped(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function text(x: number, y: number, content: string, style = ''): string {
  return `<text x="${x.toFixed(1)}" y="${y}"${style && ` class="${style}"`}>${escaped(content)}</text>`;
}

function bandTitle({ workload, scenario, parameters: { size = 0, concurrency } }: Row): string {
  if (concurrency === undefined || !HEADLINE_WORKLOADS.includes(workload)) return scenario;
  return `${formatSize(size)} ${workload === 'stream' ? 'streamed' : 'values'}`;
}

function panelTitle({ phase, parameters: { concurrency = 1 } }: Row): string {
  return concurrency === 1 ? phase : `${phase}, ${concurrency} at once`;
}

/** Set, read and streams if the run has them, else whatever it has. */
function bandsOf(rows: Row[]): Band[] {
  const headline = rows.filter((row) => HEADLINE_WORKLOADS.includes(row.workload));
  return groupBy(headline.length > 0 ? headline : rows, bandTitle).flatMap((group) => {
    const panels = groupBy(group, panelTitle);
    return Array.from({ length: Math.ceil(panels.length / PANELS_ACROSS) }, (_, line) => ({
      title: bandTitle(group[0]),
      panels: panels.slice(line * PANELS_ACROSS, (line + 1) * PANELS_ACROSS),
    }));
  });
}

function drawBar(row: Row, x: number, y: number, scale: number): string[] {
  const { median, min, max } = row.measures.rate;
  const { own } = CONTENDERS[row.contender];
  const style = own ? 'own' : row.contender === 'floor' ? 'floor' : 'peer';
  const middle = y - 4;
  return [
    `<rect class="${style}" x="${x.toFixed(1)}" y="${middle - BAR / 2}" width="${Math.max(1, median * scale).toFixed(1)}" height="${BAR}"/>`,
    `<path class="range" d="M${(x + min * scale).toFixed(1)} ${middle}H${(x + max * scale).toFixed(1)}"/>`,
    text(x + max * scale + 5, y, formatRate(row), own ? 'strong' : 'quiet'),
  ];
}

function drawBand({ title, panels }: Band, top: number, nameWidth: number): { elements: string[]; bottom: number } {
  const names = groupBy(panels.flat(), (row) => row.contender).map(([row]) => row);
  const lineOf = (row: Row): number =>
    top + 38 + LINE * (1 + names.findIndex(({ contender }) => contender === row.contender));
  const panelWidth = (WIDTH - 2 * MARGIN - nameWidth) / PANELS_ACROSS;
  const elements = [
    `<path class="rule" d="M${MARGIN} ${top + 0.5}H${WIDTH - MARGIN}"/>`,
    text(MARGIN, top + 20, title, 'strong'),
    ...names.map((row) => text(MARGIN, lineOf(row), row.label, CONTENDERS[row.contender].own ? 'strong' : '')),
    ...panels.flatMap((panel, column) => {
      const x = MARGIN + nameWidth + column * panelWidth;
      const scale = (panelWidth - FIGURE_WIDTH) / Math.max(...panel.map((row) => row.measures.rate.max));
      return [text(x, top + 37, panelTitle(panel[0])), ...panel.flatMap((row) => drawBar(row, x, lineOf(row), scale))];
    }),
  ];
  return { elements, bottom: top + 50 + LINE * names.length };
}

export function toChart({ rows, environment, repeats }: Report): string {
  const bands = bandsOf(rows);
  const labels = bands.flatMap(({ panels }) => panels.flat().map(({ label }) => label));
  const nameWidth = Math.max(NAME_WIDTH, ...labels.map((label) => 8 * label.length));
  const title = 'Larder and its peers: longer is faster';
  const elements = [
    text(MARGIN, 32, title, 'title'),
    text(
      MARGIN,
      52,
      `${repeats > 1 ? `Median rate of ${repeats} trials, with a line for their range` : 'Rate of one trial'}. Each panel has its own linear scale.`,
      'quiet',
    ),
  ];
  let top = 64;
  for (const band of bands) {
    const drawn = drawBand(band, top, nameWidth);
    elements.push(...drawn.elements);
    top = drawn.bottom;
  }
  const height = top + 30;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}">`,
    `<title>${title}</title>`,
    `<style>${STYLE}</style>`,
    `<rect class="card" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="6"/>`,
    ...elements,
    text(MARGIN, top + 14, describeEnvironment(environment), 'quiet'),
    '</svg>\n',
  ].join('\n');
}
