import { describeEnvironment } from '../report/environment.js';
import type { Report } from '../report/report.js';
import { hitRatioFigures } from './hit-ratios.js';
import { isSetAndRead, rateFigures } from './rates.js';
import { isShortRun, shortRunFigures } from './short-runs.js';
import { toSvg } from './svg.js';

/** What `--chart` saves. Of the rates it has set, read and streams if the run has them, else whatever it has. */
export function toChart({ rows, environment }: Report): string {
  const others = rows.filter((row) => !isShortRun(row) && row.trace === undefined);
  const rates = others.some(isSetAndRead) ? others.filter(isSetAndRead) : others;
  const figures = [...shortRunFigures(rows), ...rateFigures(rates), ...hitRatioFigures(rows)];
  return toSvg(figures, describeEnvironment(environment));
}
