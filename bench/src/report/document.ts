import { CONTENDERS } from '../contenders/catalogue.js';
import { type Summary, spread } from '../measure/statistics.js';
import { formatCount, formatDuration, formatSize } from '../units.js';
import { describeLimit, describeSharing } from '../workloads/scenario.js';
import { cautions, describeEnvironment } from './environment.js';
import { formatMeasured, formatPercent, formatRate, formatRatio, formatTarget } from './formats.js';
import { type Curve, curvesOf } from './hit-ratios.js';
import { groupBy, type Measure, type Omission, type Report, type Row, type Verdict } from './report.js';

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

function formatSpread(summary: Summary): string {
  return `±${Math.round(100 * spread(summary))}%`;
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
  medians('hit ratio', 'hitRatio', formatPercent),
  medians('p50', 'latencyP50', formatDuration),
  medians('p99', 'latencyP99', formatDuration),
  medians('slowest', 'latencyMax', formatDuration),
  medians('load', 'loadTime', formatDuration),
  medians('open', 'openTime', formatDuration),
  medians('calls', 'callTime', formatDuration),
  medians('close', 'closeTime', formatDuration),
  medians('loop p99', 'loopDelayP99', formatDuration),
  medians('loop max', 'loopDelayMax', formatDuration),
  medians('memory', 'peakMemory', formatSize),
  medians('most', 'peakMemoryMax', formatSize),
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
  'For short runs, rate is the mean time of a whole process and memory the mean peak; slowest and most are the worst.',
];

export function describeFillLimit({ label, entriesHeld }: Row): string | undefined {
  if (entriesHeld === undefined) return undefined;
  return `${label} is slow to fill, so it held only ${formatCount(entriesHeld)} entries. Its cost does not depend on its size.`;
}

function scenarioSection(rows: [Row, ...Row[]]): Section {
  const cells = groupBy(rows, (row) => row.phase).flatMap((phase) =>
    phase.map((row) => COLUMNS.map((column) => column.cell(row, phase[0]))),
  );
  const isUsed = (_: unknown, index: number): boolean => cells.some((row) => row[index] !== '');
  return {
    title: rows[0].scenario,
    table: { columns: COLUMNS.filter(isUsed), rows: cells.map((row) => row.filter(isUsed)) },
    notes: rows.flatMap((row) => describeFillLimit(row) ?? []),
  };
}

const BAR_WIDTH = 50;

/** Drawn in eighths of a character, since the policies often differ by a point or two. */
function bar(share: number): string {
  const eighths = Math.round(8 * BAR_WIDTH * share);
  return '█'.repeat(Math.floor(eighths / 8)) + ' ▏▎▍▌▋▊▉'.charAt(eighths % 8).trim();
}

function hitRatioSection({ trace, comparisons }: Curve): Section {
  return {
    title: `Hit ratio against cache size: ${trace}`,
    table: {
      columns: [
        { heading: 'cache', align: 'left' },
        { heading: 'policy', align: 'left' },
        { heading: 'misses saved', align: 'right' },
        { heading: 'hit ratio', align: 'right' },
        { heading: '', align: 'left' },
      ],
      rows: comparisons.flatMap(({ parameters, lru, scanResistant, missesSaved }) => [
        [`${describeLimit(parameters)} ${describeSharing(parameters)}`.trim(), 'LRU', '', formatPercent(lru), bar(lru)],
        ['', 'scan-resistant', formatPercent(missesSaved), formatPercent(scanResistant), bar(scanResistant)],
      ]),
    },
  };
}

function targetSection(verdicts: Verdict[]): Section {
  const count = (status: Verdict['status']): string =>
    `${verdicts.filter((verdict) => verdict.status === status).length} ${status}`;
  const rows = verdicts
    .filter(({ status }) => status !== 'not measured')
    .map((one) => [one.name, formatMeasured(one), formatTarget(one), one.status === 'missed' ? 'MISSED' : one.status]);
  const columns: Table['columns'] = [
    { heading: 'what', align: 'left' },
    { heading: 'measured', align: 'right' },
    { heading: 'target', align: 'left' },
    { heading: 'result', align: 'left' },
  ];
  return {
    title: `Targets: ${count('met')}, ${count('missed')}, ${count('not measured')}`,
    table: rows.length > 0 ? { columns, rows } : undefined,
    notes: rows.length < verdicts.length ? ['"--workloads all" measures every target.'] : [],
  };
}

export function describeOmission({ kind, contender, scenario, reason }: Omission): string {
  return `${CONTENDERS[contender].label} ${kind}${scenario ? ` (${scenario})` : ''}: ${reason}`;
}

/** What follows from the rows. */
export function closingSections({ rows, omissions, targets }: Report): Section[] {
  return [
    ...curvesOf(rows).map(hitRatioSection),
    ...(omissions.length > 0 ? [{ title: 'Left out', notes: omissions.map(describeOmission) }] : []),
    targetSection(targets),
  ];
}

export function sectionsOf(report: Report): Section[] {
  const { command, startedAt, duration, repeats, seed, environment, rows } = report;
  const packages = [...new Set(rows.flatMap((row) => row.package ?? []))];
  return [
    {
      title: 'The run',
      notes: [
        ...command.split(/; (?=npm run bench)/),
        describeEnvironment(environment),
        `${startedAt.slice(0, 10)}, seed ${seed}, ${repeats} ${repeats === 1 ? 'repeat' : 'repeats'}, ${formatDuration(duration)} in all`,
        ...(packages.length > 0 ? [`Peers: ${packages.join(', ')}`] : []),
        ...cautions(environment),
      ],
    },
    { title: 'Columns', notes: LEGEND },
    ...groupBy(rows, (row) => `${row.workload} ${row.scenario}`).map(scenarioSection),
    ...closingSections(report),
  ];
}
