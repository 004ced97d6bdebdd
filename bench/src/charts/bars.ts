import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import type { Summary } from '../measure/statistics.js';
import { groupBy } from '../report/report.js';
import { type Drawing, MARGIN, rule, text, WIDTH } from './svg.js';

export interface Bar {
  name: string;
  contender: ContenderId;
  length: Summary;
  label: string;
}

export interface Panel {
  title: string;
  bars: Bar[];
  /** The length that fills the panel. By default, that of its longest bar. */
  fullLength?: number;
}

/** Panels side by side, under one title and with one column of names. */
export interface Band {
  title: string;
  panels: Panel[];
}

const NAME_WIDTH = 74;
const CHARACTER_WIDTH = 7;
const LABEL_WIDTH = 84;
const LINE = 17;
const BAR = 11;

function drawBar({ contender, length: { median, min, max }, label }: Bar, x: number, y: number, scale: number) {
  const { own } = CONTENDERS[contender];
  const style = own ? 'own' : contender === 'floor' ? 'floor' : 'peer';
  const middle = y - 4;
  return [
    `<rect class="${style}" x="${x.toFixed(1)}" y="${middle - BAR / 2}" width="${Math.max(1, median * scale).toFixed(1)}" height="${BAR}"/>`,
    `<path class="range" d="M${(x + min * scale).toFixed(1)} ${middle}H${(x + max * scale).toFixed(1)}"/>`,
    text(x + max * scale + 5, y, label, own ? 'strong' : 'quiet'),
  ];
}

function barsOf({ panels }: Band): Bar[] {
  return panels.flatMap(({ bars }) => bars);
}

export function drawBands(bands: Band[], start: number): Drawing {
  const nameWidth = Math.max(
    NAME_WIDTH,
    ...bands.flatMap(barsOf).map(({ name }) => 10 + CHARACTER_WIDTH * name.length),
  );
  const panelWidth = (WIDTH - 2 * MARGIN - nameWidth) / Math.max(...bands.map(({ panels }) => panels.length));
  const elements: string[] = [];
  let top = start;
  for (const band of bands) {
    const lines = groupBy(barsOf(band), ({ name }) => name).map(([bar]) => bar);
    const lineOf = (bar: Bar): number => top + 38 + LINE * (1 + lines.findIndex(({ name }) => name === bar.name));
    elements.push(
      rule(top),
      text(MARGIN, top + 20, band.title, 'strong'),
      ...lines.map((bar) => text(MARGIN, lineOf(bar), bar.name, CONTENDERS[bar.contender].own ? 'strong' : '')),
      ...band.panels.flatMap(({ title, bars, fullLength }, column) => {
        const x = MARGIN + nameWidth + column * panelWidth;
        const scale = (panelWidth - LABEL_WIDTH) / (fullLength ?? Math.max(...bars.map(({ length }) => length.max)));
        return [text(x, top + 37, title), ...bars.flatMap((bar) => drawBar(bar, x, lineOf(bar), scale))];
      }),
    );
    top += 50 + LINE * lines.length;
  }
  return { elements, bottom: top };
}
