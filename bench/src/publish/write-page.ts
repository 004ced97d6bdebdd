import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { hitRatioFigures } from '../charts/hit-ratios.js';
import { isSetAndRead, rateFigures } from '../charts/rates.js';
import { shortRunFigures } from '../charts/short-runs.js';
import { type Figure, toSvg } from '../charts/svg.js';
import { loadNotes, loadReports } from '../command/files.js';
import { describeEnvironment } from '../report/environment.js';
import { merge } from '../report/merge.js';
import type { Report } from '../report/report.js';
import { toPage } from './page.js';

export function resultsFolder(folder: string): string {
  return join(folder, 'results');
}

/** Writes results.md and its charts into `folder`, from the saved runs. Gives those runs as one report. */
export function writePage(folder: string, from = resultsFolder(folder)): Report {
  const runs = loadReports(from);
  const notes = loadNotes(resultsFolder(folder));
  const whole = merge(runs);
  function chart(name: string, figures: Figure[]): string | undefined {
    if (figures.length === 0) return undefined;
    writeFileSync(join(folder, name), toSvg(figures, describeEnvironment(whole.environment)));
    return name;
  }
  const oneAtATime = whole.rows.filter((row) => isSetAndRead(row) && row.parameters.concurrency === 1);
  const charts = {
    shortRuns: chart('short-runs.svg', shortRunFigures(whole.rows)),
    rates: chart('benchmarks.svg', rateFigures(oneAtATime)),
    hitRatios: chart('hit-ratios.svg', hitRatioFigures(whole.rows)),
  };
  writeFileSync(join(folder, 'results.md'), toPage({ runs, whole, notes }, charts, basename(folder)));
  return whole;
}
