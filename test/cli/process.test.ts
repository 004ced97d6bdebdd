import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readMarkdown } from '../support/markdown.mjs';
import { temporaryFolder } from '../support/temporary-folder.js';
import { BIN, cacheWith, fileIn, flipByte, larder } from './support/larder.js';

const isWindows = process.platform === 'win32';

function runProcess(args, options) {
  return spawnSync(process.execPath, [BIN, ...args], { maxBuffer: Infinity, ...options });
}

function descriptor(path, flags) {
  const fd = openSync(path, flags);
  onTestFinished(() => closeSync(fd));
  return fd;
}

test('bytes go through real pipes unchanged', () => {
  const [directory, value] = [temporaryFolder(), randomBytes(1_500_000)];
  expect(runProcess(['put', directory, 'a'], { input: value }).status).toBe(0);
  expect(runProcess(['get', directory, 'a']).stdout.equals(value)).toBe(true);
});

test.each([
  [['ls'], 0],
  [['get', 'large'], 0],
  [['verify'], 4],
])('%j is quiet on a closed pipe, and keeps its exit code', async ([command, ...rest], expected) => {
  const directory = await cacheWith([
    ['large', Buffer.alloc(2 ** 20)],
    ['bad', 'rotten'],
  ]);
  flipByte(fileIn(directory, '.segment'), 'rotten');
  const child = spawn(process.execPath, [BIN, command, directory, ...rest]);
  child.stdout.destroy();
  const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect({ stderr, code }).toEqual({ stderr: '', code: expected });
});

test.runIf(existsSync('/dev/full'))('output that cannot be written is an error', async () => {
  const stdio = ['ignore', descriptor('/dev/full', 'w'), 'pipe'];
  const { status, stderr } = runProcess(['get', await cacheWith([['a', 'x']]), 'a'], { stdio });
  expect(status).toBe(5);
  expect(String(stderr)).toMatch(/^larder: Standard output could not be written: ENOSPC/);
});

test.skipIf(isWindows)('a folder on standard input does not empty the value', async () => {
  const directory = await cacheWith([['a', 'old']]);
  expect(runProcess(['put', directory, 'a'], { stdio: [descriptor(directory, 'r'), 'pipe', 'pipe'] }).status).toBe(2);
  expect((await larder('get', directory, 'a')).stdout).toBe('old');
});

test('an interrupted put keeps the previous value', async () => {
  const directory = await cacheWith([['a', 'old']]);
  const child = spawn(process.execPath, [BIN, 'put', directory, 'a']);
  onTestFinished(() => void child.kill());
  child.stdin.on('error', () => {}).write(Buffer.alloc(2 ** 20));
  await vi.waitFor(() => fileIn(directory, '.blob'), 30_000);
  child.kill('SIGINT');
  await once(child, 'exit');
  expect((await larder('get', directory, 'a')).stdout).toBe('old');
});

test.skipIf(isWindows)('the sessions in docs/cli.md print what they show', () => {
  const [folder, bin] = [temporaryFolder(), temporaryFolder()];
  symlinkSync(BIN, join(bin, 'larder'));
  const env = { ...process.env, PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter) };
  const { blocks } = readMarkdown(new URL('../../docs/cli.md', import.meta.url));
  symlinkSync(fileURLToPath(new URL('../node_modules', import.meta.url)), join(folder, 'node_modules'));
  writeFileSync(join(folder, 'users.mjs'), blocks.find(({ language }) => language === 'js').code);
  const steps = blocks
    .filter(({ language }) => language === 'console')
    .flatMap(({ code }) => code.split(/^\$ /m).slice(1));
  // What differs from run to run: times, ids, the block size, and where the folder is.
  const steady = (output) =>
    output
      .replaceAll(folder, '/srv/app')
      .replace(/\d{4}-[\d-]{5}T[\d:]{8}Z|\b[\da-f]{12}\b|\b\d{13}\b|\d+-\d+-\d+|(?<=On disk +)\S+ \S+/g, '*');

  expect(steps.length).toBeGreaterThan(0);
  for (const step of steps) {
    const [command, ...shown] = step.split('\n');
    const { stdout, status } = spawnSync('sh', ['-c', `exec 2>&1; ${command}`], { cwd: folder, env, encoding: 'utf8' });
    expect({ command, status, output: steady(stdout) }).toEqual({
      command,
      status: 0,
      output: steady(shown.join('\n')),
    });
  }
});
