import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Publication, parseArguments } from '../command/arguments.js';
import { commandLine, reportOf } from '../command/benchmark.js';
import { checkResults } from '../command/files.js';
import { UsageError } from '../errors.js';
import { environmentOf } from '../report/environment.js';
import type { Report } from '../report/report.js';
import { toCompactJson } from '../report/saved.js';
import { type Batch, type Observer, runBatches } from '../run/runner.js';
import { formatDuration } from '../units.js';
import type { Settings } from '../workloads/settings.js';
import { plan } from '../workloads/workloads.js';
import { STEPS, type Step, traceStep } from './steps.js';
import { resultsFolder, writePage } from './write-page.js';

function stepsOf({ workloads }: Publication, { trace }: Settings): Step[] {
  const steps = [...STEPS, ...(trace === undefined ? [] : [traceStep(basename(trace))])];
  const chosen = steps.filter(({ workload }) => workloads?.includes(workload) ?? true);
  if (chosen.length === 0) throw new UsageError(`--publish has no target that needs ${workloads?.join(' or ')}`);
  return chosen;
}

/** The settings of a step, and the command that would run it alone. That names no path, since it is published. */
export function settingsOf(step: Step, { options }: Publication, given: Settings): Settings & { command: string } {
  const args = ['--workloads', step.workload, ...step.options, ...options];
  const trace = step.workload === 'trace' ? given.trace : undefined;
  const command = commandLine(trace === undefined ? args : [...args, '--trace', basename(trace)]);
  return { ...parseArguments(args, '').settings, trace, command };
}

/** Runs the steps. After each one its results are saved and the page is written, so an interruption loses little. */
export async function publish(
  publication: Publication,
  settings: Settings,
  observer: Observer,
  signal: AbortSignal,
): Promise<Report> {
  const { folder } = publication;
  const environment = environmentOf(settings.directory);
  const steps = stepsOf(publication, settings);
  let whole!: Report;
  const batches = steps.map((step, index): Batch => {
    const { command, ...stepSettings } = settingsOf(step, publication, settings);
    return {
      workloads: plan(stepSettings),
      onDone(outcome) {
        const report = reportOf(outcome, command, stepSettings, environment);
        mkdirSync(resultsFolder(folder), { recursive: true });
        writeFileSync(join(resultsFolder(folder), `${step.name}.json`), toCompactJson(report));
        whole = writePage(folder);
        const times = `${formatDuration(outcome.duration)}, ${formatDuration(performance.now())} in all`;
        observer.announce(`Saved ${step.name}, ${index + 1} of ${steps.length} (${times})`);
      },
    };
  });
  checkResults(resultsFolder(folder));
  await runBatches(batches, settings, observer, signal);
  return whole;
}
