import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import type { Sample } from '../measure/sample.js';
import { type Summary, summarize } from '../measure/statistics.js';
import type { Parameters, Scenario } from '../workloads/scenario.js';
import type { Environment } from './environment.js';

export const REPORT_FORMAT = 1;

/** What `--json` prints. Times are milliseconds, sizes are bytes, and rates are per second. */
export interface Report {
  format: typeof REPORT_FORMAT;
  command: string;
  startedAt: string;
  duration: number;
  repeats: number;
  seed: number;
  environment: Environment;
  rows: Row[];
  omissions: Omission[];
  targets: Verdict[];
}

/** One contender in one phase of one scenario. */
export interface Row {
  workload: string;
  scenario: string;
  /** Names the trace that was replayed. */
  trace?: string;
  parameters: Parameters;
  /** The entries that the contender held, where it was too slow to fill with those of the scenario. */
  entriesHeld?: number;
  phase: string;
  contender: ContenderId;
  label: string;
  /** The peer's package and version. */
  package?: string;
  durability: string;
  evicts: string;
  checksum: string;
  rateUnit: 'operations' | 'bytes';
  /** A measure that does not apply to the phase, or that the system cannot give, is left out. */
  measures: { rate: Summary } & Partial<Record<Measure, Summary>>;
  /** One for each repeat. */
  samples: Sample[];
}

/** A contender that could not take part at all, or not in one scenario. */
export interface Omission {
  kind: 'skipped' | 'failed';
  contender: ContenderId;
  scenario?: string;
  reason: string;
}

export interface Verdict {
  name: string;
  unit: 'ratio' | 'bytes' | 'milliseconds';
  bound: 'at least' | 'more than' | 'at most' | 'under';
  target: number;
  /** Of several runs, the worst. */
  measured?: number;
  byRun?: number[];
  status: 'met' | 'missed' | 'not measured';
}

const MEASURES = {
  duration: (sample) => sample.duration,
  latencyP50: (sample) => sample.latencyP50,
  latencyP99: (sample) => sample.latencyP99,
  latencyMax: (sample) => sample.latencyMax,
  loadTime: (sample) => sample.loadTime,
  openTime: (sample) => sample.openTime,
  callTime: (sample) => sample.callTime,
  closeTime: (sample) => sample.closeTime,
  loopDelayP99: (sample) => sample.loopDelayP99,
  loopDelayMax: (sample) => sample.loopDelayMax,
  peakMemory: (sample) => sample.peakMemory,
  peakMemoryMax: (sample) => sample.peakMemoryMax,
  memoryPerEntry: (sample) => sample.memoryPerEntry,
  diskUsed: (sample) => sample.diskUsed,
  bytesStored: (sample) => sample.bytesStored || undefined,
  bytesWritten: (sample) => sample.bytesWritten,
  writtenPerByteStored: (sample) => quotient(sample.bytesWritten, sample.bytesStored),
  hits: (sample) => sample.hits,
  hitRatio: (sample) => quotient(sample.hits, sample.operations),
} satisfies Record<string, (sample: Sample) => number | undefined>;

export type Measure = 'rate' | keyof typeof MEASURES;

export function quotient(dividend: number | undefined, divisor: number | undefined): number | undefined {
  return dividend === undefined || !divisor ? undefined : dividend / divisor;
}

export function measuresOf({ samples, rateUnit, parameters }: Omit<Row, 'measures'>): Row['measures'] {
  const rates = samples.map(
    ({ operations, duration }) => (1000 * (rateUnit === 'bytes' ? (parameters.size ?? 0) : operations)) / duration,
  );
  const measures: Row['measures'] = { rate: summarize(rates) };
  for (const [name, measure] of Object.entries(MEASURES)) {
    const values = samples.map(measure).filter((value) => value !== undefined);
    if (values.length > 0) measures[name as Measure] = summarize(values);
  }
  return measures;
}

/** `trials` has, for each repeat, a sample for each phase. */
export function rowsOf(scenario: Scenario, contender: ContenderId, trials: Sample[][]): Row[] {
  const { label, package: peer, durability, evicts, checksum } = CONTENDERS[contender];
  const { workload, title, trace, parameters, streamed, fillLimits } = scenario;
  const fillLimit = fillLimits?.[contender] ?? Infinity;
  return (trials[0] ?? []).map(({ phase }, index) => {
    const row: Omit<Row, 'measures'> = {
      workload,
      scenario: title,
      trace,
      parameters,
      entriesHeld: fillLimit < (parameters.entries ?? 0) ? fillLimit : undefined,
      phase,
      contender,
      label,
      package: peer && `${peer.name}@${peer.version}`,
      durability,
      evicts,
      checksum,
      rateUnit: streamed ? 'bytes' : 'operations',
      samples: trials.map((trial) => trial[index] as Sample),
    };
    return { ...row, measures: measuresOf(row) };
  });
}

/** In order of first appearance. */
export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): [Item, ...Item[]][] {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}
