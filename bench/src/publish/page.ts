import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { SHORT_RUN } from '../jobs/short-runs.js';
import { summarize } from '../measure/statistics.js';
import { describeFillLimit, describeOmission, type Table } from '../report/document.js';
import { cautions, describeEnvironment } from '../report/environment.js';
import { formatMeasured, formatRate, formatTarget } from '../report/formats.js';
import { curvesOf } from '../report/hit-ratios.js';
import { literal, tableLines } from '../report/markdown.js';
import type { Report, Verdict } from '../report/report.js';
import { larder, ratio, type Selector, select } from '../targets/readings.js';
import { formatNumber, KiB, MiB } from '../units.js';

export interface Results {
  runs: Report[];
  /** All the runs as one. */
  whole: Report;
  notes: Map<string, string>;
}

/** The names of the charts that there are results for. */
export interface Charts {
  shortRuns?: string;
  rates?: string;
  hitRatios?: string;
}

const PEERS: ContenderId[] = ['cacache', 'sqlite', 'lmdb'];

const HEADLINES: [string, Selector][] = [
  ['A short run on 1,000,000 entries', larder('short-runs', SHORT_RUN, { entries: 1_000_000 })],
  ['1 KiB set', larder('set-read', 'set', { size: KiB, concurrency: 1 })],
  ['1 KiB read', larder('set-read', 'read', { size: KiB, concurrency: 1 })],
  ['1 MiB set', larder('set-read', 'set', { size: MiB, concurrency: 1 })],
  ['1 MiB read', larder('set-read', 'read', { size: MiB, concurrency: 1 })],
  ['1 MiB read in a plain script, Larder first', larder('script', 'read', { size: MiB, condition: 'Larder first' })],
  ['1 MiB read in a plain script, Larder second', larder('script', 'read', { size: MiB, condition: 'Larder second' })],
];

function distinct(texts: string[]): string[] {
  return [...new Set(texts)];
}

function table(headings: string[], rows: string[][]): string {
  const columns: Table['columns'] = headings.map((heading) => ({ heading, align: 'left' }));
  return tableLines({ columns, rows }).join('\n');
}

function withSpread(ratios: number[]): string {
  if (ratios.length === 0) return '';
  const { median, min, max } = summarize(ratios);
  return `${formatNumber(median)}x (${ratios.length === 1 ? 'one run' : `${formatNumber(min)} to ${formatNumber(max)}`})`;
}

function introduction({ runs, whole }: Results): string[] {
  const days = distinct(runs.map(({ startedAt }) => startedAt.slice(0, 10))).sort();
  const when = days.length === 1 ? `on ${days[0]}` : `between ${days[0]} and ${days.at(-1)}`;
  const machines = distinct(runs.map(({ environment }) => describeEnvironment(environment)));
  // The page shows only the hits of a trace, and those are the same on any machine.
  const timedRuns = runs.filter(({ rows }) => rows.some(({ workload }) => workload !== 'trace'));
  const packages = distinct(whole.rows.flatMap((row) => row.package ?? []));
  return [
    '# Results',
    [
      `[The benchmark](benchmarks.md#method) measured these figures ${when} with ${literal(machines.join(', and with '))}.`,
      ...(packages.length > 0 ? [`The peers were ${literal(packages.join(', '))}.`] : []),
      ...distinct(timedRuns.flatMap(({ environment }) => cautions(environment))),
      'Your machine will give other figures, and `npm run bench` measures it in about three minutes.',
    ].join('\n'),
  ];
}

function headlines({ runs, whole }: Results): string[] {
  const rows = HEADLINES.flatMap(([name, selector]) =>
    select(whole.rows, selector).map((row) => [
      name,
      formatRate(row),
      ...PEERS.map((contender) => withSpread(runs.flatMap(({ rows }) => ratio('rate', selector, { contender })(rows)))),
    ]),
  );
  if (rows.length === 0) return [];
  return [
    '## How Larder compares',
    'Each ratio says how many times as fast Larder is, so below 1x it is the slower one. A ratio is taken within one run.\n' +
      'The table has the median of the runs, with the lowest and the highest in brackets. Calls are made one at a time.',
    table(['what', 'Larder', ...PEERS.map((id) => `against ${CONTENDERS[id].label}`)], rows),
  ];
}

function charts({ whole, notes }: Results, { shortRuns, rates, hitRatios }: Charts): string[] {
  const limited = whole.rows.flatMap((row) => describeFillLimit(row) ?? []);
  const traces = curvesOf(whole.rows).map(({ trace }) => trace);
  const credits = [...notes].flatMap(([name, note]) =>
    traces.some((trace) => trace.startsWith(`${name}, `)) ? note : [],
  );
  const section = (title: string, description: string, file: string | undefined, sentences: string[] = []) =>
    file === undefined ? [] : [`## ${title}`, `![${description}](${file})`, ...distinct(sentences)];
  return [
    ...section('Short runs', 'Time and memory of a short run, by the number of entries', shortRuns, limited),
    ...section('Sets and reads', 'Rates of set and read, by the size of the value', rates),
    ...section('Hit ratio', 'Hit ratio of both policies, by the size of the cache', hitRatios, credits),
  ];
}

function targets({ whole, notes }: Results): string[] {
  const withStatus = (status: Verdict['status']): Verdict[] => whole.targets.filter((one) => one.status === status);
  const [met, missed, unmeasured] = [withStatus('met'), withStatus('missed'), withStatus('not measured')];
  const hasReasons = missed.some(({ name }) => notes.has(name));
  const rows = missed.map((verdict) => [
    verdict.name,
    formatMeasured(verdict),
    formatTarget(verdict),
    ...(hasReasons ? [notes.get(verdict.name) ?? ''] : []),
  ]);
  const leftOut = [...unmeasured.map(({ name }) => `${name}: not measured`), ...whole.omissions.map(describeOmission)];
  return [
    '## Missed targets',
    `Larder meets ${met.length} of its ${whole.targets.length} targets and misses ${missed.length || 'none'}. ` +
      'A target that was measured in several runs must hold in each.',
    ...(missed.length > 0 ? [table(['what', 'measured', 'target', ...(hasReasons ? ['why'] : [])], rows)] : []),
    ...(leftOut.length > 0 ? [leftOut.map((text) => `- ${literal(text)}`).join('\n')] : []),
  ];
}

/** `folder` is where the page is, as seen from the project's root. */
export function toPage(results: Results, chartFiles: Charts, folder: string): string {
  const blocks = [
    `<!-- Written by "npm run bench -- --publish ${folder}". To explain a missed target, edit results/notes.json. -->`,
    ...introduction(results),
    ...headlines(results),
    ...charts(results, chartFiles),
    ...targets(results),
    '## The whole report',
    'This prints every row and every target from the saved results, without running anything:',
    `\`\`\`sh\nnpm run bench -- --from ${folder}/results\n\`\`\``,
    'The command that [measures them again](benchmarks.md#publishing-the-results) also writes this page.',
  ];
  return `${blocks.join('\n\n')}\n`;
}
