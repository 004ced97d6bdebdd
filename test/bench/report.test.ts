import { describe, expect, test } from 'vitest';
import { toChart } from '../../bench/src/report/chart.js';
import { toMarkdown } from '../../bench/src/report/markdown.js';
import { rowsOf } from '../../bench/src/report/report.js';
import { judge } from '../../bench/src/report/targets.js';
import { toText } from '../../bench/src/report/text.js';

const SMALL = { workload: 'set-read', title: '1 KiB values', parameters: { size: 1024, concurrency: 1 } };

/** A trial of one second for each rate. */
function measured(scenario, contender, phase, rates, fields = {}) {
  const trials = rates.map((operations) => [{ phase, operations, duration: 1000, latencyP50: 0.0123, ...fields }]);
  return rowsOf(scenario, contender, trials);
}

function reportOf(rows, omissions = []) {
  const environment = { node: '20', system: 'Linux', processor: 'CPU', cores: 2, memory: 2 ** 30, load: 0 };
  const run = { command: 'npm run bench', startedAt: '2000-01-01', duration: 1, repeats: 3, seed: 1 };
  return { ...run, environment, rows, omissions, targets: judge(rows) };
}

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
    const text = toText(reportOf(SETS));
    expect(text).toMatch(/set +Larder +50,000\/s +±10% +12.3 µs +kill +LRU +CRC-32\n/);
    expect(text).toMatch(/fs floor +100,000\/s +0.5x +12.3 µs +nothing +no +CRC-32\n/);
    expect(text).toMatch(/1 KiB set, against SQLite +2x +at least 2.5x +MISSED\n/);
  });

  test('give streams in bytes a second', () => {
    const scenario = { workload: 'stream', title: 'Streams', parameters: { size: 2 ** 28 }, streamed: true };
    expect(toText(reportOf(measured(scenario, 'larder', 'set', [32], { duration: 500 })))).toContain('512 MiB/s');
  });

  test('say why a peer was left out', () => {
    const omission = { kind: 'skipped', contender: 'lmdb', reason: 'no compiler' };
    expect(toText(reportOf(SETS, [omission]))).toContain('lmdb skipped: no compiler');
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
