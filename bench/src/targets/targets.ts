import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { REQUESTS } from '../jobs/driver.js';
import { LONG_RUN } from '../jobs/long-running.js';
import { SHORT_RUN } from '../jobs/short-runs.js';
import { quotient, type Verdict } from '../report/report.js';
import { formatCount, formatSize, GiB, KiB, MiB } from '../units.js';
import { cost, each, larder, median, type Reading, ratio, type Selector } from './readings.js';

export interface Target extends Pick<Verdict, 'name' | 'unit' | 'bound' | 'target'> {
  read: Reading;
}

function times(name: string, bound: Target['bound'], target: number, read: Reading): Target {
  return { name, unit: 'ratio', bound, target, read };
}

function under(name: string, target: number, unit: Target['unit'], read: Reading): Target {
  return { name, unit, bound: 'under', target, read };
}

function versus(
  name: string,
  row: Selector,
  peer: ContenderId,
  target: number,
  bound: Target['bound'] = 'at least',
): Target {
  return times(`${name}, against ${CONTENDERS[peer].label}`, bound, target, ratio('rate', row, { contender: peer }));
}

function loopDelay(name: string, row: Selector): Target {
  return under(`Event-loop delay p99, ${name}`, 10, 'milliseconds', median('loopDelayP99', row));
}

/** The peak is that of the process, so the last phase has the first one's too. */
function peakMemory(name: string, row: Omit<Selector, 'workload'>): Target {
  return under(`Peak memory, ${name}`, 150 * MiB, 'bytes', median('peakMemory', { workload: 'memory', ...row }));
}

const SET_AND_READ = ['set', 'read'];
const CHURN_PHASES = ['set when full', REQUESTS];
const MILLION = { entries: 1_000_000 };
const PLAIN = { condition: undefined };

function shortRunsAt(entries: number): Target[] {
  const name = `a short run at ${formatCount(entries)} entries, against cacache`;
  const row = larder('short-runs', SHORT_RUN, { entries });
  return [
    times(`Time of ${name}`, 'at most', 1, cost(row, { contender: 'cacache' })),
    times(`Memory of ${name}`, 'at most', 1.3, ratio('peakMemory', row, { contender: 'cacache' })),
  ];
}

function againstPlainCase(name: string, read: Reading): Target {
  return times(`Time of a short run ${name}, against the plain case`, 'at most', 1.5, read);
}

function caseOf(condition: Selector['condition']): Selector {
  return larder('short-runs-cases', SHORT_RUN, { condition });
}

/** No plain case has as many entries or as large values, so it is held against each of them. */
const LARGE_FILES: Reading = (rows) =>
  median('rate', { ...caseOf('large files'), entries: 20_000 })(rows).flatMap((rate) =>
    median('rate', caseOf(undefined))(rows).map((plainRate) => plainRate / rate),
  );

const SHORT_RUNS: Target[] = [
  ...[1000, 100_000, 1_000_000].flatMap(shortRunsAt),
  times(
    'Time of a short run at 1,000,000 entries, against lmdb',
    'at most',
    1,
    cost(larder('short-runs', SHORT_RUN, MILLION), { contender: 'lmdb' }),
  ),
  againstPlainCase('in a full cache', cost(caseOf('full'), PLAIN)),
  againstPlainCase('on 20,000 large files', LARGE_FILES),
  againstPlainCase('without close()', cost(caseOf('unclosed'), PLAIN)),
  times('Slowest short run at 1,000,000 entries, against the mean', 'under', 10, (rows) =>
    ['short-runs', 'short-runs-cases'].flatMap((workload) =>
      each(larder(workload, SHORT_RUN, MILLION), ({ measures }) =>
        quotient(measures.latencyMax?.median, 1000 / measures.rate.median),
      )(rows),
    ),
  ),
  times(
    'Time of a short run at 10,000,000 entries, against 1,000,000',
    'at most',
    1.5,
    cost(larder('short-runs-10m', SHORT_RUN, { entries: 10_000_000 }), MILLION),
  ),
];

function oneAtATime(workload: string, size: number, peers: [ContenderId, number][]): Target[] {
  const what = workload === 'stream' ? `${formatSize(size)} stream` : formatSize(size);
  return peers.flatMap(([peer, target]) =>
    SET_AND_READ.map((phase) =>
      versus(`${what} ${phase}`, larder(workload, phase, { size, concurrency: 1 }), peer, target),
    ),
  );
}

const RATES: Target[] = [
  ...oneAtATime('set-read', KiB, [
    ['cacache', 25],
    ['sqlite', 2.5],
  ]),
  versus('1 KiB read', larder('set-read', 'read', { size: KiB, concurrency: 1 }), 'floor', 0.7),
  versus('1 KiB read, 32 at once', larder('set-read', 'read', { size: KiB, concurrency: 32 }), 'floor', 1),
  versus('1 KiB set, 32 at once', larder('set-read', 'set', { size: KiB, concurrency: 32 }), 'lmdb', 1),
  ...oneAtATime('set-read', 16 * KiB, [
    ['cacache', 10],
    ['sqlite', 2.5],
  ]),
  ...oneAtATime('set-read', MiB, [
    ['cacache', 2],
    ['floor', 0.7],
  ]),
  versus('1 MiB read in a plain script', larder('script', 'read', { size: MiB }), 'cacache', 2),
  ...oneAtATime('stream', 256 * MiB, [
    ['cacache', 2],
    ['floor', 0.7],
  ]),
  times(
    'Set in a full cache, against an empty one',
    'at least',
    0.5,
    ratio('rate', larder('churn', 'set when full'), { phase: 'set while empty' }),
  ),
  ...CHURN_PHASES.flatMap((phase) => [
    times(
      `Bytes written per byte stored, churn: ${phase}`,
      'at most',
      3,
      median('writtenPerByteStored', larder('churn', phase)),
    ),
    loopDelay(`churn: ${phase}`, larder('churn', phase)),
  ]),
  ...SET_AND_READ.map((phase) => {
    const row = larder('processes', phase, { size: KiB, processes: 4 });
    return times(`1 KiB ${phase}, four processes against one`, 'at least', 1, ratio('rate', row, { processes: 1 }));
  }),
  ...[...SET_AND_READ, 'set when full', 'read when full'].map((phase) => {
    const row: Selector = { workload: 'policy', phase, contender: 'scan-resistant' };
    return times(`Scan-resistant ${phase}, against LRU`, 'at least', 0.85, ratio('rate', row, { contender: 'larder' }));
  }),
];

const OPEN_MILLION = larder('open', 'open', MILLION);
const LONG_RUNNING = larder('long-running', LONG_RUN, MILLION);

function costOfGrowth(phase: string, target: number): Target {
  const name = `Cost of ${phase} at 1,000,000 entries, against 100,000`;
  return times(name, 'at most', target, cost(larder('open', phase, MILLION), { entries: 100_000 }));
}

/** The slowest trial counts, since the time depends on where the writer happened to be. */
function openingWithWriter(name: string, condition: Selector['condition']): Target {
  const slowest = each(larder('busy-writer', 'open', { ...MILLION, condition }), (row) => row.measures.duration?.max);
  return under(`Opening 1,000,000 entries ${name}`, 300, 'milliseconds', slowest);
}

const LARGE_CACHES: Target[] = [
  costOfGrowth('set', 1.5),
  costOfGrowth('read', 1.5),
  costOfGrowth('open', 12),
  versus('Opening 1,000,000 entries', OPEN_MILLION, 'json-index', 1),
  openingWithWriter('after a busy writer was killed', 'writer killed'),
  openingWithWriter('beside a busy writer', 'writer busy'),
  {
    name: 'Memory an entry, at 1,000,000 entries',
    unit: 'bytes',
    bound: 'at most',
    target: 250,
    read: median('memoryPerEntry', OPEN_MILLION),
  },
  under('Memory an entry, long-running at 1,000,000 entries', 100, 'bytes', median('memoryPerEntry', LONG_RUNNING)),
  loopDelay('long-running at 1,000,000 entries', LONG_RUNNING),
  loopDelay('compacting 1,000,000 entries', larder('compaction', 'overwrite', MILLION)),
  loopDelay('opening 1,000,000 entries', OPEN_MILLION),
];

const LAYERS: Target[] = [
  ...Object.entries({ cache: 'set', retrieve: 'read' }).map(([call, phase]) => {
    const read = ratio('rate', { workload: 'fifo', phase, contender: 'fifo', entries: 10_000 }, { entries: 1000 });
    return times(`FifoCache ${call}, 10,000 files against 1,000`, 'at least', 0.5, read);
  }),
  ...(['keyv-file', 'keyv-sqlite'] as const).flatMap((peer) =>
    SET_AND_READ.map((phase) => {
      const row: Selector = { workload: 'keyv', phase, contender: 'keyv-larder', entries: 10_000 };
      return versus(`Keyv ${phase} at 10,000 entries`, row, peer, 1, 'more than');
    }),
  ),
  ...SET_AND_READ.map((phase) => {
    const row: Selector = { workload: 'unstorage', phase, contender: 'unstorage-larder', size: KiB };
    return versus(`unstorage 1 KiB ${phase}`, row, 'unstorage-fs', 3);
  }),
  times(
    'Cost of a memoize hit, against ValueCache.get',
    'at most',
    1.5,
    cost({ workload: 'memoize', phase: 'read', contender: 'memoize', size: KiB }, { contender: 'value-cache' }),
  ),
  ...SET_AND_READ.map((phase) => {
    const row: Selector = { workload: 'secure', phase, contender: 'secure-cache', size: KiB };
    return versus(`SecureCache 1 KiB ${phase}`, row, 'value-cache', 1 / 3);
  }),
  versus(
    'HTTP hit, 16 KiB',
    { workload: 'http', phase: 'hit', contender: 'larder-http', size: 16 * KiB },
    'make-fetch-happen',
    3,
  ),
  peakMemory('2 GiB streamed in and out', { phase: 'read', contender: 'larder', size: 2 * GiB }),
  peakMemory('500 MiB HTTP body, missed and hit', { phase: 'hit', contender: 'larder-http', size: 500 * MiB }),
  peakMemory('1 GiB download through getOrSet', { phase: 'hit', contender: 'get-or-set', size: GiB }),
];

export const TARGETS: Target[] = [...SHORT_RUNS, ...RATES, ...LARGE_CACHES, ...LAYERS];
