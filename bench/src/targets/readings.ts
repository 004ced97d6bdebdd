import type { ContenderId } from '../contenders/catalogue.js';
import { type Measure, quotient, type Row } from '../report/report.js';
import type { Parameters } from '../workloads/scenario.js';

/** Picks rows by workload, phase, contender and any parameters. A parameter that is `undefined` must be absent. */
export interface Selector extends Parameters {
  workload: string;
  phase: string;
  contender: ContenderId;
}

/** The figures of one run that a target is about: one for each scenario that it has, and none if it has none. */
export type Reading = (rows: readonly Row[]) => number[];

export function select(rows: readonly Row[], { workload, phase, contender, ...parameters }: Selector): Row[] {
  return rows
    .filter((row) => row.workload === workload && row.phase === phase && row.contender === contender)
    .filter((row) =>
      Object.entries(parameters).every(([name, value]) => row.parameters[name as keyof Parameters] === value),
    );
}

export function each(selector: Selector, figure: (row: Row) => number | undefined): Reading {
  return (rows) => select(rows, selector).flatMap((row) => figure(row) ?? []);
}

export function median(measure: Measure, selector: Selector): Reading {
  return each(selector, (row) => row.measures[measure]?.median);
}

/** A measure of each selected row, over that of the rows that differ from it only by `other`. */
export function ratio(measure: Measure, selector: Selector, other: Partial<Selector>): Reading {
  return (rows) =>
    select(rows, selector).flatMap((row) =>
      median(measure, { ...selector, ...row.parameters, ...other })(rows).flatMap(
        (divisor) => quotient(row.measures[measure]?.median, divisor) ?? [],
      ),
    );
}

/** How many times as long an operation takes. */
export function cost(selector: Selector, other: Partial<Selector>): Reading {
  return (rows) => ratio('rate', selector, other)(rows).map((speed) => 1 / speed);
}

export function larder(workload: string, phase: string, parameters?: Parameters): Selector {
  return { workload, phase, contender: 'larder', ...parameters };
}
