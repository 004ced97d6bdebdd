import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { findLost } from '../../examples/src/demo/comparison.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const main = fileURLToPath(new URL('../../examples/dist/demo/main.js', import.meta.url));

function demo(args, INIT_CWD) {
  const scratch = temporaryFolder();
  const env = { ...process.env, INIT_CWD, TMPDIR: scratch, TEMP: scratch };
  return { ...spawnSync(process.execPath, [main, ...args], { env, encoding: 'utf8' }), left: readdirSync(scratch) };
}

it('stores a folder through a kill, finds every survivor intact, and cleans up', () => {
  const cwd = temporaryFolder();
  mkdirSync(join(cwd, 'my files', 'nested'), { recursive: true });
  for (let i = 0; i < 90; i++)
    writeFileSync(join(cwd, 'my files', i % 2 ? 'nested' : '', `é ${i}`), `${i}`.padEnd(1000));
  const { status, stdout, left } = demo(['my files'], cwd);
  expect(stdout).toMatch(/^90 files, 87.9 KiB/);
  expect(stdout.match(/recovered +30 entries/g)).toHaveLength(2);
  expect(stdout.match(/0 differ from their source files, 0 acknowledged writes lost/g)).toHaveLength(2);
  expect([status, left]).toEqual([0, []]);
});

it.each([
  ['missing', /is not a folder/],
  ['.', /holds no readable file/],
  ['--size', /Usage/],
])('explains the argument %s', (argument, message) => {
  const { status, stderr } = demo([argument], temporaryFolder());
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

it('tells a lost write from an evicted one', () => {
  const stored = ['a', 'b', 'c', 'd'];
  expect(findLost(stored, ['a'], ['c', 'd'])).toEqual([]);
  expect(findLost(stored, ['a'], ['b', 'c'])).toEqual(['d']);
  expect(findLost(stored, ['a'], [])).toEqual(['d']);
});
