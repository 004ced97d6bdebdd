import { CONTENDERS } from '../contenders/catalogue.js';
import { type Summary, spread } from '../measure/statistics.js';
import { formatCount, formatDuration, formatNumber, formatSize } from '../units.js';
import { cautions, describeEnvironment } from './environment.js';
import { groupBy, type Measure, type Report, type Row, type Verdict } from './report.js';

export interface Table {
  columns: { heading: string; align: 'left' | 'right' }[];
  rows: string[][];
}

/** The report in words and cells, for a format to lay out. */
export interface Section {
  title: string;
  table?: Table;
  notes?: string[];
}

interface Column {
  heading: string;
  align: 'left' | 'right';
  /** `leader` is the first row of the same phase. */
  cell(row: Row, leader: Row): string;
}

function words(heading: string, cell: Column['cell']): Column {
  return { heading, align: 'left', cell };
}

function figures(heading: string, cell: Column['cell']): Column {
  return { heading, align: 'right', cell };
}

function shown({ measures }: Row, measure: Measure, format: (value: number) => string): string {
  const summary = measures[measure];
  return summary ? format(summary.median) : '';
}

function medians(heading: string, measure: Measure, format: (value: number) => string): Column {
  return figures(heading, (row) => shown(row, measure, format));
}

function formatRatio(ratio: number): string {
  return `${formatNumber(ratio)}x`;
}

function formatSpread(summary: Summary): string {
  return `±${Math.round(100 * spread(summary))}%`;
}

/** Opening happens once, so it is given as a time. */
export function formatRate(row: Row): string {
  const { median } = row.measures.rate;
  if (row.phase === 'open') return formatDuration(1000 / median);
  return `${row.rateUnit === 'bytes' ? formatSize(median) : formatNumber(median)}/s`;
}

const COLUMNS: Column[] = [
  words('phase', (row, leader) => (row === leader ? row.phase : '')),
  words('contender', (row) => row.label),
  figures('rate', formatRate),
  figures('spread', (row) => (row.samples.length > 1 ? formatSpread(row.measures.rate) : '')),
  figures('lead', (row, leader) =>
    row === leader || !CONTENDERS[leader.contender].own
      ? ''
      : formatRatio(leader.measures.rate.median / row.measures.rate.median),
  ),
  medians('hits', 'hits', formatCount),
  medians('hit ratio', 'hitRatio', (ratio) => `${(100 * ratio).toFixed(1)}%`),
  medians('p50', 'latencyP50', formatDuration),
  medians('p99', 'latencyP99', formatDuration),
  medians('loop p99', 'loopDelayP99', formatDuration),
  medians('loop max', 'loopDelayMax', formatDuration),
  medians('memory', 'peakMemory', formatSize),
  medians('an entry', 'memoryPerEntry', formatSize),
  medians('stored', 'bytesStored', formatSize),
  medians('written', 'bytesWritten', formatSize),
  medians('disk', 'diskUsed', formatSize),
  words('survives', (row) => ({ process: 'kill', power: 'power cut' })[row.durability] ?? 'nothing'),
  words('evicts', (row) => row.evicts),
  words('checksum', (row) => row.checksum),
];

const LEGEND = [
  'rate: the median of the repeats; spread: half their range. p50, p99: latency of one call. loop: event-loop delay.',
  "lead: the first row's rate over this row's. Below 1x, Larder loses.",
  'memory: peak resident. stored: bytes of values set. written: bytes passed to the system. disk: allocated afterwards.',
];

function scenarioSection(rows: [Row, ...Row[]]): Section {
  const cells = groupBy(rows, (row) => row.phase).flatMap((phase) =>
    phase.map((row) => COLUMNS.map((column) => column.cell(row, phase[0]))),
  );
  const isUsed = (_: unknown, index: number): boolean => cells.some((row) => row[index] !== '');
  return {
    title: rows[0].scenario,
    table: { columns: COLUMNS.filter(isUsed), rows: cells.map((row) => row.filter(isUsed)) },
  };
}

const UNITS = { ratio: formatRatio, bytes: formatSize, milliseconds: formatDuration };

function targetSection(verdicts: Verdict[]): Section {
  const count = (status: Verdict['status']): string =>
    `${verdicts.filter((verdict) => verdict.status === status).length} ${status}`;
  return {
    title: `Targets: ${count('met')}, ${count('missed')}, ${count('not measured')}`,
    table: {
      columns: [
        { heading: 'what', align: 'left' },
        { heading: 'measured', align: 'right' },
        { heading: 'target', align: 'left' },
        { heading: 'result', align: 'left' },
      ],
      rows: verdicts.map(({ name, unit, bound, target, measured, status }) => [
        name,
        measured === undefined ? '' : UNITS[unit](measured),
        `${bound} ${UNITS[unit](target)}`,
        status === 'missed' ? 'MISSED' : status,
      ]),
    },
  };
}

export function sectionsOf(report: Report): Section[] {
  const { command, startedAt, duration, repeats, seed, environment, rows, omissions, targets } = report;
  const packages = [...new Set(rows.flatMap((row) => row.package ?? []))];
  const leftOut = omissions.map(
    ({ kind, contender, scenario, reason }) =>
      `${CONTENDERS[contender].label} ${kind}${scenario ? ` (${scenario})` : ''}: ${reason}`,
  );
  return [
    {
      title: 'The run',
      notes: [
        command,
        describeEnvironment(environment),
        `${startedAt.slice(0, 10)}, seed ${seed}, ${repeats} ${repeats === 1 ? 'repeat' : 'repeats'}, ${formatDuration(duration)} in all`,
        ...(packages.length > 0 ? [`Peers: ${packages.join(', ')}`] : []),
        ...cautions(environment),
      ],
    },
    { title: 'Columns', notes: LEGEND },
    ...groupBy(rows, (row) => `${row.workload} ${row.scenario}`).map(scenarioSection),
    ...(leftOut.length > 0 ? [{ title: 'Left out', notes: leftOut }] : []),
    targetSection(targets),
  ];
}
