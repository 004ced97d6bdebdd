import { rowsOf } from '../../bench/src/report/report.js';
import { judge } from '../../bench/src/targets/judge.js';

export const SMALL = { workload: 'set-read', title: '1 KiB values', parameters: { size: 1024, concurrency: 1 } };

/** A trial of one second for each rate. */
export function measured(scenario, contender, phase, rates, fields = {}) {
  const trials = rates.map((operations) => [{ phase, operations, duration: 1000, latencyP50: 0.0123, ...fields }]);
  return rowsOf(scenario, contender, trials);
}

export function reportOf(rows, omissions = []) {
  const environment = { node: '20', system: 'Linux', processor: 'CPU', cores: 2, memory: 2 ** 30, load: 0 };
  const run = { format: 1, command: 'npm run bench', startedAt: '2000-01-01', duration: 1, repeats: 3, seed: 1 };
  return { ...run, environment, rows, omissions, targets: judge(rows) };
}
