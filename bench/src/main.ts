import { writeFileSync } from 'node:fs';
import { parseArguments } from './command/arguments.js';
import { checkPaths, loadReport } from './command/files.js';
import { HELP } from './command/help.js';
import { Progress } from './command/progress.js';
import { printable, UsageError } from './errors.js';
import { toChart } from './report/chart.js';
import { environmentOf } from './report/environment.js';
import { toMarkdown } from './report/markdown.js';
import { REPORT_FORMAT, type Report } from './report/report.js';
import { judge } from './report/targets.js';
import { toText } from './report/text.js';
import { runWorkloads } from './run/runner.js';
import type { Settings } from './workloads/settings.js';
import { plan } from './workloads/workloads.js';

const FORMATS = {
  text: toText,
  markdown: toMarkdown,
  json: (report: Report) => `${JSON.stringify(report, null, 2)}\n`,
};

async function benchmark(args: string[], settings: Settings, signal: AbortSignal): Promise<Report> {
  const startedAt = new Date().toISOString();
  const environment = environmentOf(settings.directory);
  const progress = new Progress(process.stderr);
  const { rows, omissions } = await runWorkloads(plan(settings), settings, progress, signal).finally(() =>
    progress.clear(),
  );
  const quoted = args.map((argument) => (/^[\w@%+=:,./-]+$/.test(argument) ? argument : JSON.stringify(argument)));
  return {
    format: REPORT_FORMAT,
    command: ['npm run bench', ...(args.length > 0 ? ['--', ...quoted] : [])].join(' '),
    startedAt,
    duration: performance.now(),
    repeats: settings.repeats,
    seed: settings.seed,
    environment,
    rows,
    omissions,
    targets: judge(rows),
  };
}

async function main(args: string[], signal: AbortSignal): Promise<number> {
  // npm runs a script in the project's root, and says in INIT_CWD where it was typed.
  const options = parseArguments(args, process.env.INIT_CWD ?? process.cwd());
  if (options.help) {
    process.stdout.write(HELP);
    return 0;
  }
  checkPaths(options);
  const report = options.from ? loadReport(options.from) : await benchmark(args, options.settings, signal);
  process.stdout.write(FORMATS[options.print](report));
  if (options.save) writeFileSync(options.save, FORMATS.json(report));
  if (options.chart) writeFileSync(options.chart, toChart(report));
  return report.omissions.some(({ kind }) => kind === 'failed') ? 1 : 0;
}

const interruption = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => interruption.abort());
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  process.exitCode = await main(process.argv.slice(2), interruption.signal);
} catch (error) {
  if (error instanceof UsageError) {
    console.error(printable(error.message));
    process.exitCode = 2;
  } else if (interruption.signal.aborted) {
    process.exitCode = 130;
  } else {
    throw error;
  }
}
