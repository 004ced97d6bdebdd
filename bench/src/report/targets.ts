import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { formatSize, GiB, KiB, MiB } from '../units.js';
import type { Parameters } from '../workloads/scenario.js';
import { type Measure, quotient, type Row, type Verdict } from './report.js';

/** Picks rows by workload, phase, contender and any parameters. */
interface Selector extends Parameters {
  workload: string;
  phase: string;
  contender: ContenderId;
}

/** `undefined` if the run lacks a row that it needs. */
type Reading = (rows: readonly Row[]) => number | undefined;

interface Target extends Omit<Verdict, 'measured' | 'status'> {
  read: Reading;
}

/** The median of the selected row; of several, the highest, since only upper bounds select more than one. */
function median(measure: Measure, { workload, phase, contender, ...parameters }: Selector): Reading {
  return (rows) => {
    const values = rows
      .filter((row) => row.workload === workload && row.phase === phase && row.contender === contender)
      .filter((row) =>
        Object.entries(parameters).every(([name, value]) => row.parameters[name as keyof Parameters] === value),
      )
      .flatMap((row) => row.measures[measure]?.median ?? []);
    return values.length === 0 ? undefined : Math.max(...values);
  };
}

/** The rate of a row over that of the row that differs from it by `other`. */
function rateRatio(
  name: string,
  bound: Target['bound'],
  target: number,
  row: Selector,
  other: Partial<Selector>,
): Target {
  const [dividend, divisor] = [median('rate', row), median('rate', { ...row, ...other })];
  return { name, unit: 'ratio', bound, target, read: (rows) => quotient(dividend(rows), divisor(rows)) };
}

function versus(
  name: string,
  row: Selector,
  peer: ContenderId,
  target: number,
  bound: Target['bound'] = 'at least',
): Target {
  return rateRatio(`${name}, against ${CONTENDERS[peer].label}`, bound, target, row, { contender: peer });
}

function loopDelay(name: string, row: Selector): Target {
  const read = median('loopDelayP99', row);
  return { name: `Event-loop delay p99, ${name}`, unit: 'milliseconds', bound: 'under', target: 10, read };
}

function peakMemory(name: string, row: Omit<Selector, 'workload'>): Target {
  const read = median('peakMemory', { workload: 'memory', ...row });
  return { name: `Peak memory, ${name}`, unit: 'bytes', bound: 'under', target: 150 * MiB, read };
}

const SET_AND_READ = ['set', 'read'];
const CHURN_PHASES = ['set when full', 'read, set on a miss'];

function larder(workload: string, phase: string, parameters?: Parameters): Selector {
  return { workload, phase, contender: 'larder', ...parameters };
}

function oneAtATime(workload: string, size: number, peers: [ContenderId, number][]): Target[] {
  const what = workload === 'stream' ? `${formatSize(size)} stream` : formatSize(size);
  return peers.flatMap(([peer, target]) =>
    SET_AND_READ.map((phase) =>
      versus(`${what} ${phase}`, larder(workload, phase, { size, concurrency: 1 }), peer, target),
    ),
  );
}

const MILLION = { entries: 1_000_000 };
const OPEN_MILLION = larder('open', 'open', MILLION);

function costOfGrowth(phase: string, target: number): Target {
  const name = `Cost of ${phase} at 1,000,000 entries, against 100,000`;
  return rateRatio(name, 'at most', target, larder('open', phase, { entries: 100_000 }), MILLION);
}

const TARGETS: Target[] = [
  ...oneAtATime('set-read', KiB, [
    ['cacache', 25],
    ['sqlite', 2.5],
  ]),
  ...oneAtATime('set-read', 16 * KiB, [
    ['cacache', 10],
    ['sqlite', 2.5],
  ]),
  versus('1 KiB set, 32 at once', larder('set-read', 'set', { size: KiB, concurrency: 32 }), 'lmdb', 1),
  ...oneAtATime('set-read', MiB, [
    ['cacache', 2],
    ['floor', 0.7],
  ]),
  ...oneAtATime('stream', 256 * MiB, [
    ['cacache', 2],
    ['floor', 0.7],
  ]),
  {
    name: 'Set in a full cache, against an empty one',
    unit: 'ratio',
    bound: 'at least',
    target: 0.5,
    read(rows) {
      const full = rows.filter((row) => row.contender === 'larder' && row.phase === 'set when full');
      const ratios = full.flatMap(({ measures, parameters }) => {
        const empty = median('rate', larder('churn', 'set while empty', parameters));
        return quotient(measures.rate.median, empty(rows)) ?? [];
      });
      return ratios.length === 0 ? undefined : Math.min(...ratios);
    },
  },
  ...CHURN_PHASES.map(
    (phase): Target => ({
      name: `Bytes written per byte stored, churn: ${phase}`,
      unit: 'ratio',
      bound: 'at most',
      target: 3,
      read: median('writtenPerByteStored', larder('churn', phase)),
    }),
  ),
  ...SET_AND_READ.map((phase) => {
    const row = larder('processes', phase, { size: KiB, processes: 4 });
    return rateRatio(`1 KiB ${phase}, four processes against one`, 'at least', 1, row, { processes: 1 });
  }),
  costOfGrowth('set', 1.5),
  costOfGrowth('read', 1.5),
  costOfGrowth('open', 12),
  versus('Opening 1,000,000 entries', OPEN_MILLION, 'json-index', 1),
  {
    name: 'Memory an entry, at 1,000,000 entries',
    unit: 'bytes',
    bound: 'at most',
    target: 250,
    read: median('memoryPerEntry', OPEN_MILLION),
  },
  ...CHURN_PHASES.map((phase) => loopDelay(`churn: ${phase}`, larder('churn', phase))),
  loopDelay('compacting 1,000,000 entries', larder('compaction', 'overwrite', MILLION)),
  loopDelay('opening 1,000,000 entries', OPEN_MILLION),
  ...Object.entries({ cache: 'set', retrieve: 'read' }).map(([call, phase]) => {
    const row: Selector = { workload: 'fifo', phase, contender: 'fifo', entries: 10_000 };
    return rateRatio(`FifoCache ${call}, 10,000 files against 1,000`, 'at least', 0.5, row, { entries: 1000 });
  }),
  ...(['keyv-file', 'keyv-sqlite'] as const).flatMap((peer) =>
    SET_AND_READ.map((phase) => {
      const row: Selector = { workload: 'keyv', phase, contender: 'keyv-larder', entries: 10_000 };
      return versus(`Keyv ${phase} at 10,000 entries`, row, peer, 1, 'more than');
    }),
  ),
  ...SET_AND_READ.map((phase) =>
    versus(
      `SecureCache 1 KiB ${phase}`,
      { workload: 'secure', phase, contender: 'secure-cache', size: KiB },
      'value-cache',
      1 / 3,
    ),
  ),
  versus(
    'HTTP hit, 16 KiB',
    { workload: 'http', phase: 'hit', contender: 'larder-http', size: 16 * KiB },
    'make-fetch-happen',
    3,
  ),
  // The peak is that of the process, so the last phase has the first one's too.
  peakMemory('2 GiB streamed in and out', { phase: 'read', contender: 'larder', size: 2 * GiB }),
  peakMemory('500 MiB HTTP body, missed and hit', { phase: 'hit', contender: 'larder-http', size: 500 * MiB }),
];

const HOLDS: Record<Verdict['bound'], (measured: number, target: number) => boolean> = {
  'at least': (measured, target) => measured >= target,
  'more than': (measured, target) => measured > target,
  'at most': (measured, target) => measured <= target,
  under: (measured, target) => measured < target,
};

/** Every target, judged on the rows of one run. */
export function judge(rows: readonly Row[]): Verdict[] {
  return TARGETS.map(({ read, ...target }) => {
    const measured = read(rows);
    if (measured === undefined) return { ...target, status: 'not measured' };
    return { ...target, measured, status: HOLDS[target.bound](measured, target.target) ? 'met' : 'missed' };
  });
}
