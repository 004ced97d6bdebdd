import { writeFileSync } from 'node:fs';
import { toChart } from './charts/chart.js';
import { type Arguments, parseArguments } from './command/arguments.js';
import { benchmark } from './command/benchmark.js';
import { checkPaths, loadReports } from './command/files.js';
import { HELP } from './command/help.js';
import { Progress } from './command/progress.js';
import { printable, UsageError } from './errors.js';
import { publish } from './publish/publish.js';
import { writePage } from './publish/write-page.js';
import { closingSections, type Section, sectionsOf } from './report/document.js';
import { toMarkdown } from './report/markdown.js';
import { merge } from './report/merge.js';
import type { Report } from './report/report.js';
import { toText } from './report/text.js';

const LAYOUTS: Record<'text' | 'markdown', (sections: Section[]) => string> = { text: toText, markdown: toMarkdown };

function toJson(report: Report): string {
  return `${JSON.stringify(report, null, 2)}\n`;
}

async function obtainReport(args: string[], options: Arguments, signal: AbortSignal): Promise<Report> {
  const { from, publication, settings } = options;
  if (from !== undefined) {
    if (publication) return writePage(publication.folder, from);
    const reports = loadReports(from);
    return reports.length === 1 ? reports[0] : merge(reports);
  }
  const progress = new Progress(process.stderr);
  try {
    return await (publication
      ? publish(publication, settings, progress, signal)
      : benchmark(args, settings, progress, signal));
  } finally {
    progress.clear();
  }
}

async function main(args: string[], signal: AbortSignal): Promise<number> {
  // npm runs a script in the project's root, and says in INIT_CWD where it was typed.
  const options = parseArguments(args, process.env.INIT_CWD ?? process.cwd());
  if (options.help) {
    process.stdout.write(HELP);
    return 0;
  }
  checkPaths(options);
  const report = await obtainReport(args, options, signal);
  const sections = options.publication ? closingSections(report) : sectionsOf(report);
  process.stdout.write(options.print === 'json' ? toJson(report) : LAYOUTS[options.print](sections));
  if (options.save) writeFileSync(options.save, toJson(report));
  if (options.chart) writeFileSync(options.chart, toChart(report));
  return report.omissions.some(({ kind }) => kind === 'failed') ? 1 : 0;
}

const interruption = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => interruption.abort());
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

function exitCodeOf(error: unknown): number {
  if (error instanceof UsageError) {
    console.error(printable(error.message));
    return 2;
  }
  if (interruption.signal.aborted) return 130;
  throw error;
}

main(process.argv.slice(2), interruption.signal)
  .catch(exitCodeOf)
  .then((code) => {
    process.exitCode = code;
  });
