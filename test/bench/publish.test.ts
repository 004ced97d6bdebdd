import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseArguments } from '../../bench/src/command/arguments.js';
import { settingsOf } from '../../bench/src/publish/publish.js';
import { STEPS } from '../../bench/src/publish/steps.js';
import { writePage } from '../../bench/src/publish/write-page.js';
import { toCompactJson } from '../../bench/src/report/saved.js';
import { judge } from '../../bench/src/targets/judge.js';
import { plan } from '../../bench/src/workloads/workloads.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { measured, reportOf, SMALL } from './rows.js';

describe('every target is measured', () => {
  const PHASES = {
    'busy-writer': ['open'],
    churn: ['set while empty', 'set when full', 'read, set on a miss', 'read when full'],
    compaction: ['overwrite'],
    http: ['miss', 'hit'],
    'long-running': ['open, read and overwrite'],
    reopen: ['open', 'read', 'set'],
    'short-runs': ['short run'],
  };
  const FIELDS = { loopDelayP99: 1, latencyMax: 1, peakMemory: 1, memoryPerEntry: 1, bytesStored: 1, bytesWritten: 1 };

  const rowsFor = (settings) =>
    plan(settings)
      .flat()
      .flatMap((scenario) =>
        (PHASES[scenario.job.kind] ?? ['set', 'read']).flatMap((phase) =>
          scenario.contenders.flatMap((contender) => measured(scenario, contender, phase, [1], FIELDS)),
        ),
      );
  const unmeasured = (verdicts) => verdicts.filter(({ status }) => status === 'not measured').map(({ name }) => name);

  test('by --workloads all', () => {
    expect(unmeasured(judge(rowsFor(parseArguments(['--workloads', 'all'], '/').settings)))).toEqual([]);
  });

  test('by --publish, with three runs for the headline', () => {
    const { publication, settings } = parseArguments(['--publish', 'docs'], '/');
    const verdicts = judge(...STEPS.map((step) => rowsFor(settingsOf(step, publication, settings))));
    expect(unmeasured(verdicts)).toEqual([]);
    expect(verdicts.find(({ name }) => name === '1 KiB set, against SQLite').byRun).toHaveLength(3);
    expect(new Set(STEPS.map(({ name }) => name)).size).toBe(STEPS.length);
  });
});

describe('the page', () => {
  function folderWith(notes) {
    const folder = temporaryFolder();
    mkdirSync(join(folder, 'results'));
    for (const [run, [larder, sqlite]] of Object.entries({ 1: [30, 10], 2: [48, 20], 3: [40, 10] })) {
      const rows = [...measured(SMALL, 'larder', 'set', [larder]), ...measured(SMALL, 'sqlite', 'set', [sqlite])];
      writeFileSync(join(folder, 'results', `${run}.json`), toCompactJson(reportOf(rows)));
    }
    writeFileSync(join(folder, 'results', 'notes.json'), notes);
    return folder;
  }

  test('has the spread between runs, the missed targets with their reasons, and only the charts it has rows for', () => {
    const folder = folderWith('{ "1 KiB set, against SQLite": "It checks | the bytes." }');
    writePage(folder);
    const page = readFileSync(join(folder, 'results.md'), 'utf8');
    expect(page).toContain('| 1 KiB set | 40/s |  | 3x (2.4 to 4) |  |\n');
    expect(page).toContain('| 1 KiB set, against SQLite | 2.4x to 4x | at least 2.5x | It checks \\| the bytes. |\n');
    expect(page).toContain('- 1 KiB read, against SQLite: not measured\n');
    expect(page.match(/[\w-]+\.svg/g)).toEqual(['benchmarks.svg']);
    expect(readdirSync(folder).sort()).toEqual(['benchmarks.svg', 'results', 'results.md']);
  });

  test.each(['{ "a": 1 }', '["a"]', '{ "a": '])('is not written from the notes %s', (notes) => {
    const folder = folderWith(notes);
    expect(() => writePage(folder)).toThrow(/notes\.json/);
    expect(readdirSync(folder)).toEqual(['results']);
  });
});
