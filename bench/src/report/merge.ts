import { sum } from '../measure/statistics.js';
import { judge } from '../targets/judge.js';
import { WORKLOADS } from '../workloads/workloads.js';
import { groupBy, measuresOf, type Report, type Row } from './report.js';

/** By workload, then from small to large. */
function inOrder(a: Row, b: Row): number {
  const workloads = Object.keys(WORKLOADS);
  const differences = (['size', 'entries', 'concurrency'] as const).map(
    (name) => (a.parameters[name] ?? 0) - (b.parameters[name] ?? 0),
  );
  return workloads.indexOf(a.workload) - workloads.indexOf(b.workload) || (differences.find(Boolean) ?? 0);
}

/** Several runs as one report. A row has the trials of them all, and a target must hold in each. */
export function merge(reports: [Report, ...Report[]]): Report {
  const sameRows = groupBy(
    reports.flatMap(({ rows }) => rows).sort(inOrder),
    ({ workload, scenario, contender, phase }) => [workload, scenario, contender, phase].join('\n'),
  );
  return {
    ...reports[0],
    command: [...new Set(reports.map(({ command }) => command))].join('; '),
    startedAt: reports.map(({ startedAt }) => startedAt).sort()[0] as string,
    duration: sum(reports.map(({ duration }) => duration)),
    rows: sameRows.map((rows) => {
      const row = { ...rows[0], samples: rows.flatMap(({ samples }) => samples) };
      return { ...row, measures: measuresOf(row) };
    }),
    omissions: groupBy(
      reports.flatMap(({ omissions }) => omissions),
      (omission) => JSON.stringify(omission),
    ).map(([omission]) => omission),
    targets: judge(...reports.map(({ rows }) => rows)),
  };
}
