import { describe, expect, test } from 'vitest';
import { toChart } from '../../bench/src/charts/chart.js';
import { sectionsOf } from '../../bench/src/report/document.js';
import * as markdown from '../../bench/src/report/markdown.js';
import * as text from '../../bench/src/report/text.js';
import { judge } from '../../bench/src/targets/judge.js';
import { measured, reportOf, SMALL } from './rows.js';

const toText = (report) => text.toText(sectionsOf(report));
const toMarkdown = (report) => markdown.toMarkdown(sectionsOf(report));

const SETS = [
  ...measured(SMALL, 'larder', 'set', [45_000, 50_000, 55_000]),
  ...measured(SMALL, 'cacache', 'set', [2000]),
  ...measured(SMALL, 'sqlite', 'set', [25_000]),
  ...measured(SMALL, 'floor', 'set', [100_000]),
];

describe('targets', () => {
  const verdict = (rows, name) => judge(rows).find((target) => target.name === name);

  test('are met, missed or not measured by the medians of the run', () => {
    expect(verdict(SETS, '1 KiB set, against cacache')).toMatchObject({ measured: 25, status: 'met' });
    expect(verdict(SETS, '1 KiB set, against SQLite')).toMatchObject({ measured: 2, status: 'missed' });
    expect(verdict(SETS, '1 KiB read, against cacache').status).toBe('not measured');
    expect(verdict(SETS, '16 KiB set, against cacache').status).toBe('not measured');
  });

  test('on cost are missed by growing too much', () => {
    const opening = (entries, duration) =>
      measured({ workload: 'open', parameters: { entries } }, 'larder', 'open', [1], { duration });
    const cost = verdict(
      [...opening(100_000, 100), ...opening(1_000_000, 1300)],
      'Cost of open at 1,000,000 entries, against 100,000',
    );
    expect(cost.measured).toBeCloseTo(13);
    expect(cost.status).toBe('missed');
  });

  test('must hold in each run, and never compare the rows of two', () => {
    const run = (larder, sqlite) => [
      ...measured(SMALL, 'larder', 'set', [larder]),
      ...measured(SMALL, 'sqlite', 'set', [sqlite]),
    ];
    const inRuns = (...runs) => judge(...runs).find(({ name }) => name === '1 KiB set, against SQLite');
    expect(inRuns(run(30, 10), run(48, 20), run(40, 10))).toMatchObject({
      measured: 2.4,
      byRun: [3, 2.4, 4],
      status: 'missed',
    });
    expect(inRuns(...run(30, 10).map((row) => [row])).status).toBe('not measured');
  });

  test('on short runs compare times, memory and the slowest run', () => {
    const shortRun = (workload, contender, parameters, duration, fields = {}) =>
      measured({ workload, parameters }, contender, 'short run', [1], { duration, ...fields });
    const entries = 1_000_000;
    const rows = [
      ...shortRun('short-runs', 'larder', { entries }, 60, { peakMemory: 70, latencyMax: 720 }),
      ...shortRun('short-runs', 'cacache', { entries }, 80, { peakMemory: 50 }),
      ...shortRun('short-runs-cases', 'larder', { entries: 1000 }, 50),
      ...shortRun('short-runs-cases', 'larder', { entries }, 100),
      ...shortRun('short-runs-cases', 'larder', { entries: 1000, condition: 'full' }, 80),
      ...shortRun('short-runs-cases', 'larder', { entries, condition: 'full' }, 110),
      ...shortRun('short-runs-cases', 'larder', { entries: 20_000, condition: 'large files' }, 70),
    ];
    const results = judge(rows)
      .filter(({ status }) => status !== 'not measured')
      .map(({ name, measured, status }) => `${name}: ${measured.toFixed(2)} ${status}`);
    expect(results).toEqual([
      'Time of a short run at 1,000,000 entries, against cacache: 0.75 met',
      'Memory of a short run at 1,000,000 entries, against cacache: 1.40 missed',
      'Time of a short run in a full cache, against the plain case: 1.60 missed',
      'Time of a short run on 20,000 large files, against the plain case: 1.40 met',
      'Slowest short run at 1,000,000 entries, against the mean: 12.00 missed',
    ]);
  });

  test('on churn go by the worst scenario', () => {
    const churn = (size, fullRate, bytesWritten) => {
      const scenario = { workload: 'churn', parameters: { size } };
      return [
        ...measured(scenario, 'larder', 'set while empty', [100]),
        ...measured(scenario, 'larder', 'set when full', [fullRate], { bytesStored: 10, bytesWritten }),
      ];
    };
    const rows = [...churn(1, 90, 35), ...churn(2, 40, 12)];
    expect(verdict(rows, 'Set in a full cache, against an empty one')).toMatchObject({
      measured: 0.4,
      status: 'missed',
    });
    expect(verdict(rows, 'Bytes written per byte stored, churn: set when full').measured).toBe(3.5);
  });
});

describe('the tables', () => {
  test('give the median, its spread, the guarantees, and the rows that Larder loses', () => {
    const tables = toText(reportOf(SETS));
    expect(tables).toMatch(/set +Larder +50,000\/s +±10% +12.3 µs +kill +LRU +CRC-32\n/);
    expect(tables).toMatch(/fs floor +100,000\/s +0.5x +12.3 µs +nothing +no +CRC-32\n/);
    expect(tables).toMatch(/1 KiB set, against SQLite +2x +at least 2.5x +MISSED\n/);
  });

  test('give streams in bytes a second', () => {
    const scenario = { workload: 'stream', title: 'Streams', parameters: { size: 2 ** 28 }, streamed: true };
    expect(toText(reportOf(measured(scenario, 'larder', 'set', [32], { duration: 500 })))).toContain('512 MiB/s');
  });

  test('say why a peer was left out', () => {
    const omission = { kind: 'skipped', contender: 'lmdb', reason: 'no compiler' };
    expect(toText(reportOf(SETS, [omission]))).toContain('lmdb skipped: no compiler');
  });

  test('say when a contender held fewer entries than the others', () => {
    const scenario = { ...SMALL, parameters: { entries: 5000 }, fillLimits: { cacache: 1000 } };
    const rows = ['larder', 'cacache'].flatMap((contender) => measured(scenario, contender, 'short run', [10]));
    expect(rows.map((row) => row.entriesHeld)).toEqual([undefined, 1000]);
    expect(toText(reportOf(rows))).toContain('cacache is slow to fill, so it held only 1,000 entries');
  });

  test('come as Markdown too', () => {
    expect(toMarkdown(reportOf(SETS))).toContain('\n| 1 KiB set, against cacache | 25x | at least 25x | met |\n');
  });
});

test('the bars of the chart are in proportion to the rates', () => {
  const chart = toChart(reportOf(SETS));
  const [larder, , sqlite, floor] = [...chart.matchAll(/class="(?:own|peer|floor)"[^>]* width="([\d.]+)"/g)].map(
    ([, width]) => Number(width),
  );
  expect(larder / floor).toBeCloseTo(0.5, 2);
  expect(sqlite / floor).toBeCloseTo(0.25, 2);
  expect(chart).toContain('>50,000/s<');
});

test("a trace's name stays text in every format", () => {
  const report = reportOf(measured({ workload: 'trace', title: '<b>|\x1b[2J', parameters: {} }, 'larder', 'read', [1]));
  expect(toText(report)).toContain('<b>|\\u{1b}[2J');
  expect(toMarkdown(report)).toContain('### \\<b\\>\\|');
  expect(toChart(report)).toContain('&#60;b&#62;|\\u{1b}[2J');
});

describe('a replay under both policies', () => {
  function replay(entries, lruHits, otherHits, trace = 'web.txt') {
    const scenario = { workload: 'trace', title: `${entries}`, trace, parameters: { entries } };
    return [
      ...measured(scenario, 'larder', 'read', [100], { hits: lruHits }),
      ...measured(scenario, 'scan-resistant', 'read', [100], { hits: otherHits }),
    ];
  }
  const report = reportOf([...replay(1000, 60, 58), ...replay(10, 20, 40), ...replay(100, 50, 55)]);

  test('gives the misses saved, smallest cache first', () => {
    const lines = [...toText(report).matchAll(/scan-resistant +(\S+%) +(\S+%) +(█+)/g)];
    expect(lines.map(([, saved, hitRatio, bar]) => [saved, hitRatio, bar.length])).toEqual([
      ['25.0%', '40.0%', 20],
      ['10.0%', '55.0%', 27],
      ['-5.0%', '58.0%', 29],
    ]);
  });

  test('is drawn with a linear hit ratio over a logarithmic size', () => {
    const points = [...toChart(report).matchAll(/<circle class="peer" cx="(.+?)" cy="(.+?)"/g)];
    const [[x0, y0], [x1, y1], [x2, y2]] = points.map(([, x, y]) => [Number(x), Number(y)]);
    expect(x1 - x0).toBeCloseTo(x2 - x1, 0);
    expect(y2).toBeLessThan(y0);
    expect((y0 - y1) / (y0 - y2)).toBeCloseTo(0.75, 2);
  });

  test('is drawn for a single size too, with its name as text', () => {
    const chart = toChart(reportOf(replay(10, 0, 0, '<b>')));
    expect(chart).not.toMatch(/NaN|Infinity|<b>/);
    expect(chart).toContain('&#60;b&#62;');
  });
});
