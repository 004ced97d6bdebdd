import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseArguments } from '../../bench/src/command/arguments.js';
import { schedule } from '../../bench/src/run/schedule.js';
import { plan } from '../../bench/src/workloads/workloads.js';

const typedIn = resolve('/somewhere/else');
const parse = (...args) => parseArguments(args, typedIn);

describe('the command line', () => {
  test('takes relative paths from where it was typed', () => {
    const { settings, save, chart } = parse(
      '--directory',
      '.',
      '--trace',
      'a/t.txt',
      '--save=r.json',
      '--chart',
      '../c.svg',
    );
    expect([settings.directory, settings.trace, save, chart]).toEqual(
      ['.', 'a/t.txt', 'r.json', '../c.svg'].map((path) => resolve(typedIn, path)),
    );
  });

  test('reads sizes and counts as people type them', () => {
    const { settings } = parse(
      '--sizes',
      '512, 16k,1.5 MiB,2MB,16KiB',
      '--count',
      '10,000',
      '--trace-limits',
      '500,64MiB',
    );
    expect(settings.sizes).toEqual([512, 16_384, 1_572_864, 2_000_000]);
    expect(settings.count).toBe(10_000);
    expect(settings.traceLimits).toEqual([{ entries: 500 }, { bytes: 67_108_864 }]);
  });

  test('replays a trace alone, or after the workloads that are named', () => {
    expect(parse('--trace', 't').settings.workloads).toEqual(['trace']);
    expect(parse('--trace', 't', '--workloads', 'churn').settings.workloads).toEqual(['churn', 'trace']);
  });

  test.each([
    [['--workloads', 'chrun'], /--workloads: "chrun" is not one of set-read, .*churn/],
    [['--peers', 'constructor'], /--peers: "constructor" is not one of cacache/],
    [['--sizes', '1k,'], /--sizes: "" is not a size/],
    [['--sizes', '1GiB'], /up to 256 MiB/],
    [['--sizes', '0'], /is not a size/],
    [['--entries', '100,000'], /without commas/],
    [['--repeats', '0'], /--repeats: "0" is not a whole number from 1 to 100/],
    [['--count', '1.5'], /--count: "1.5"/],
    [['--seconds', 'soon'], /--seconds: "soon"/],
    [['--count', '5', '--seconds', '1'], /not both/],
    [['--json', '--markdown'], /not both/],
    [['--directory', ''], /--directory: "" is not a path/],
    [['--trace-runs', '300'], /--trace-runs needs --trace FILE/],
    [['--workloads', 'trace', '--trace-processes', '1'], /from 2 to 64/],
    [['--fast'], /--fast.*See --help/],
    [['--seed'], /--seed.*See --help/],
  ])('refuses %j and says why', (args, message) => {
    expect(() => parse(...args)).toThrow(message);
    expect(() => parse(...args)).toThrow(expect.objectContaining({ code: 'ERR_BENCH_USAGE' }));
  });
});

describe('the plan', () => {
  const scenariosFor = (...args) => plan(parse(...args).settings).flat();

  test('has a scenario for each size and concurrency, with Larder and the chosen peers', () => {
    const scenarios = scenariosFor('--workloads', 'set-read', '--sizes', '1k,4k', '--peers', 'lmdb');
    expect(scenarios.map(({ title }) => title)).toEqual([
      '1 KiB values, one at a time',
      '1 KiB values, 32 at once',
      '4 KiB values, one at a time',
      '4 KiB values, 32 at once',
    ]);
    expect(scenarios[0].contenders).toEqual(['larder', 'lmdb']);
  });

  test('gives everyone exactly --count operations, with no time limit', () => {
    const [{ job }] = scenariosFor('--workloads', 'set-read', '--count', '7');
    expect([job.sets, job.reads]).toEqual([
      { count: 7, concurrency: 1 },
      { count: 7, concurrency: 1 },
    ]);
  });

  test('has short runs by default, and their slow sizes only when they are asked for', () => {
    const sizes = (...args) =>
      scenariosFor(...args)
        .filter(({ workload }) => workload === 'short-runs')
        .map(({ job }) => `${job.runs} on ${job.entries}`);
    const quick = ['100 on 1000', '100 on 100000'];
    expect(sizes()).toEqual(quick);
    expect(sizes('--workloads', 'default,churn', '--count', '5000')).toEqual(quick);
    expect(sizes('--workloads', 'short-runs')).toEqual([...quick, '100 on 1000000']);
    expect(sizes('--workloads', 'all')).toEqual([...quick, '100 on 1000000']);
  });

  test('replays a trace on round sizes that suit it, unless it is given some', () => {
    const sizes = (...args) =>
      scenariosFor('--workloads', 'trace', ...args).map(({ parameters }) => parameters.entries);
    expect(sizes()).toEqual([500, 2000, 100, 200, 1000]);
    expect(sizes('--trace-limits', '7')).toEqual([7]);
  });

  test('refuses to cut a trace into more parts than it has requests', () => {
    expect(() => scenariosFor('--workloads', 'trace', '--count', '5', '--trace-runs', '6')).toThrow(/5 requests/);
  });

  test('runs every other round backwards', () => {
    const scenarios = scenariosFor('--workloads', 'stream', '--concurrency', '1');
    expect(
      schedule(scenarios, 3)
        .map(({ contender }) => contender)
        .join(' '),
    ).toBe('larder cacache floor floor cacache larder larder cacache floor');
  });
});
