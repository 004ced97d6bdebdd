import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { measured, reportOf, SMALL } from './rows.js';

const MAIN = fileURLToPath(new URL('../../bench/dist/main.js', import.meta.url));

/** Runs the command as npm does when it is typed in `folder`. */
function bench(folder, commandLine) {
  const env = { ...process.env, INIT_CWD: folder };
  return new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...commandLine.split(' ')], { env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

test('a tiny run measures, saves its report and chart, and removes only its own subfolder', async () => {
  const folder = temporaryFolder();
  // With room for two, an LRU hits on the second and the third a.
  writeFileSync(join(folder, 'trace.txt'), [...'abacabc'].join('\n'));
  const { code, stdout, stderr } = await bench(
    folder,
    '--directory . --peers floor --workloads set-read,processes --sizes 1k --concurrency 4 --processes 2 --count 20 ' +
      '--repeats 1 --trace trace.txt --trace-limits 2 --json --save run.json --chart run.svg --profile profiles',
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });

  const { rows, omissions } = JSON.parse(stdout);
  expect(omissions).toEqual([]);
  expect(rows.map((row) => `${row.workload} ${row.contender} ${row.phase} ${row.samples[0].operations}`)).toEqual([
    'set-read larder set 20',
    'set-read larder read 20',
    'set-read floor set 20',
    'set-read floor read 20',
    'processes larder set 20',
    'processes larder read 20',
    'processes larder set 40',
    'processes larder read 40',
    'trace larder read, set on a miss 7',
    'trace scan-resistant read, set on a miss 7',
  ]);
  expect(rows.at(-2).measures.hits.median).toBe(2);
  expect(rows[2].measures.diskUsed.median).toBeGreaterThanOrEqual(20 * 1024);

  expect(readdirSync(folder).sort()).toEqual(['profiles', 'run.json', 'run.svg', 'trace.txt']);
  // One for each process of each trial.
  expect(readdirSync(join(folder, 'profiles'))).toEqual(Array(7).fill(expect.stringMatching(/\.cpuprofile$/)));
  expect(readFileSync(join(folder, 'run.json'), 'utf8')).toBe(stdout);
  expect(readFileSync(join(folder, 'run.svg'), 'utf8')).toContain('>set, 4 at once<');
  expect((await bench(folder, '--from run.json --markdown')).stdout).toContain('### 1 KiB values, 2 processes');
});

test('a trace keeps its order when it is cut into runs or dealt out to processes', async () => {
  const folder = temporaryFolder();
  // Each hit is on the request before it, which another process made, once with another size.
  writeFileSync(join(folder, 'trace.txt'), 'a,5\na,9\nb,5\nb,5\nc,5\nc,5\na,5\n');
  const { code, stdout } = await bench(
    folder,
    '--directory . --peers none --trace trace.txt --trace-limits 2 --trace-runs 2 --trace-processes 2 --json',
  );
  expect(code).toBe(0);
  const samples = JSON.parse(stdout).rows.flatMap((row) => (row.contender === 'larder' ? row.samples : []));
  expect(samples).toMatchObject(Array(3).fill({ operations: 7, hits: 3 }));
});

test('short runs, and the workloads of a large cache, work on a small one', async () => {
  const folder = temporaryFolder();
  const { code, stdout, stderr } = await bench(
    folder,
    '--directory . --peers none --workloads short-runs-cases,busy-writer,long-running --entries 20 --runs 2 ' +
      '--repeats 1 --seconds 0.001 --json',
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const { rows } = JSON.parse(stdout);
  expect(rows.map(({ parameters, phase, samples }) => [parameters.condition, phase, samples[0].operations])).toEqual([
    [undefined, 'short run', 2],
    ['full', 'short run', 2],
    ['unclosed', 'short run', 2],
    ['large files', 'short run', 2],
    ['writer killed', 'open', 1],
    ['writer busy', 'open', 1],
    [undefined, 'open, read and overwrite', 20],
  ]);
  // The steps are timed inside the process, and the whole from outside it.
  const [{ duration, loadTime, openTime, callTime, closeTime }] = rows[0].samples;
  expect(loadTime + openTime + callTime + closeTime).toBeLessThan(duration / 2);
  expect(readdirSync(folder)).toEqual([]);
});

test('publishing one workload keeps the saved results of the others on the page', async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'results'));
  const earlier = [...measured(SMALL, 'larder', 'set', [30]), ...measured(SMALL, 'sqlite', 'set', [10])];
  writeFileSync(join(folder, 'results', 'set-read-1.json'), JSON.stringify(reportOf(earlier)));
  const { code } = await bench(folder, '--directory . --publish . --workloads memoize --count 5 --repeats 1');
  expect(code).toBe(0);
  expect(readFileSync(join(folder, 'results.md'), 'utf8')).toContain('| 1 KiB set | 30/s |  | 3x (one run) |');
  expect(readFileSync(join(folder, 'results', 'memoize.json'), 'utf8')).not.toContain(folder);
  const { stdout } = await bench(folder, '--from results');
  expect(stdout).toMatch(/1 KiB set, against SQLite +3x/);
  expect(stdout).toMatch(/Cost of a memoize hit, against ValueCache.get +[\d.]+x/);
});

test.skipIf(process.platform === 'win32')('an interrupted run leaves nothing behind', async () => {
  const folder = temporaryFolder();
  const child = spawn(process.execPath, [MAIN, '--directory', folder, '--peers', 'none', '--repeats', '100']);
  try {
    await vi.waitUntil(() => readdirSync(folder).length > 0, { timeout: 30_000 });
  } finally {
    child.kill('SIGINT');
  }
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  ['--trace trace.txt', /trace\.txt: line 2 \(b,big\)/],
  ['--directory missing', /--directory must be an existing folder/],
  ['--chart missing/run.svg', /--chart must be a file that you can write/],
  ['--publish missing', /--publish must be an existing folder/],
  ['--publish . --workloads cold', /--publish has no target that needs cold/],
  ['--from trace.txt', /--from must be a file that --save wrote/],
])('%s is refused before anything runs', async (commandLine, message) => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'trace.txt'), 'a,1\nb,big\n');
  const result = await bench(folder, `--peers none ${commandLine}`);
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});
