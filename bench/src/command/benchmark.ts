import { type Environment, environmentOf } from '../report/environment.js';
import { REPORT_FORMAT, type Report } from '../report/report.js';
import { type Observer, type Outcome, runBatches } from '../run/runner.js';
import { judge } from '../targets/judge.js';
import type { Settings } from '../workloads/settings.js';
import { plan } from '../workloads/workloads.js';

export function commandLine(args: string[]): string {
  const quoted = args.map((argument) => (/^[\w@%+=:,./-]+$/.test(argument) ? argument : JSON.stringify(argument)));
  return ['npm run bench', ...(args.length > 0 ? ['--', ...quoted] : [])].join(' ');
}

export function reportOf(
  { startedAt, duration, rows, omissions }: Outcome,
  command: string,
  { repeats, seed }: Settings,
  environment: Environment,
): Report {
  const targets = judge(rows);
  return { format: REPORT_FORMAT, command, startedAt, duration, repeats, seed, environment, rows, omissions, targets };
}

/** Runs the chosen workloads for one report. */
export async function benchmark(
  args: string[],
  settings: Settings,
  observer: Observer,
  signal: AbortSignal,
): Promise<Report> {
  const environment = environmentOf(settings.directory);
  let outcome!: Outcome;
  function onDone(done: Outcome): void {
    outcome = done;
  }
  await runBatches([{ workloads: plan(settings), onDone }], settings, observer, signal);
  return reportOf({ ...outcome, duration: performance.now() }, commandLine(args), settings, environment);
}
