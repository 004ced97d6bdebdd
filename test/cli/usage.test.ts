import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FifoCache } from '@larder/fifo-cache';
import { describe, expect, test } from 'vitest';
import { formatSize } from '../../packages/disk-cache/src/cli/format.js';
import { parseSize } from '../../packages/disk-cache/src/cli/quantities.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { BIN, cacheWith, fingerprint, keysIn, larder, openCache, put } from './support/larder.js';

const COMMANDS = ['stats', 'ls', 'info', 'get', 'put', 'rm', 'clear', 'trim', 'verify', 'journal'];

test.each(COMMANDS)('%s is in the help, has its own, and each of its options is in the manual', async (command) => {
  expect((await larder('--help')).stdout).toContain(`\n  ${command} FOLDER`);
  const help = await larder(command, '-h');
  expect(help).toMatchObject({ code: 0, stdout: expect.stringContaining(`Usage: larder ${command} FOLDER`) });
  expect(await larder('help', command)).toEqual(help);
  const manual = readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8');
  expect(help.stdout.match(/--[a-z-]+/g).filter((option) => !manual.includes(option))).toEqual([]);
});

test("--version prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync(join(BIN, '../../package.json'), 'utf8'));
  expect((await larder('--version')).stdout).toBe(`${version}\n`);
});

test.each([
  [[], 'Give a command: stats, ls,'],
  [['list', 'DIR'], '"list" is not a command'],
  [['clear'], "Give the cache's folder"],
  [['clear', ''], "Give the cache's folder"],
  [['get', 'DIR'], 'KEY is missing'],
  [['clear', 'DIR', 'a'], '"a" is one word too many'],
  [['clear', 'DIR', '--prefx', 'a'], '"--prefx" is not an option'],
  [['clear', 'DIR', '--prefix', ''], '--prefix needs a value'],
  [['clear', 'DIR', '--prefix', '--json'], '--prefix needs a value'],
  [['clear', 'DIR', '--tag', 'a', '--tag', 'b'], 'Give --tag only once'],
  [['clear', 'DIR', '--max-size', '1k'], 'clear does not take --max-size'],
  [['verify', 'DIR', '--repair=false'], '--repair takes no value'],
  [['trim', 'DIR', '--max-size', '1', 'GiB'], '"GiB" is one word too many'],
  [['trim', 'DIR', '--max-count', '1k'], '--max-count takes a whole number'],
  [['put', 'DIR', 'a', '--metadata', '{n:1}'], '--metadata takes JSON'],
  [['rm', 'DIR', '--quoted', '"a'], 'must be a JSON string'],
])('%j exits 2, says what to change, and changes nothing', async (args, message) => {
  const directory = await cacheWith([['a', 'value']]);
  const before = fingerprint(directory);
  const result = await larder(...args.map((word) => (word === 'DIR' ? directory : word)));
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(fingerprint(directory)).toEqual(before);
});

describe('sizes', () => {
  test.each([
    ['500MB', 500_000_000],
    ['500mb', 500_000_000],
    ['1.5 GiB', 1_610_612_736],
    ['1.5\u00a0GiB', 1_610_612_736],
    ['64k', 65_536],
    ['64Ki', 65_536],
    ['.5M', 524_288],
    ['2TB', 2e12],
    [' 4096\r', 4096],
    ['100 bytes', 100],
  ])('%j is %i bytes', (text, bytes) => {
    expect(parseSize('--max-size', text)).toBe(bytes);
  });

  test.each(['1,5GB', '1,000', '1.000', '0', '-5M', 'MB', '5 parsecs', '1e9', '99999999TB'])(
    '%j is refused',
    (text) => {
      expect(() => parseSize('--max-size', text)).toThrow('--max-size takes a size above zero');
    },
  );

  test('a size is printed in the largest unit that it fills', () => {
    const sizes = [1023, 1024, 2 ** 20 - 100, 2 ** 20 - 1, 1.5 * 2 ** 30].map(formatSize);
    expect(sizes).toEqual(['1023 B', '1.0 KiB', '1023.9 KiB', '1.0 MiB', '1.5 GiB']);
  });
});

describe('a folder that is not a cache', () => {
  const refusal = (text) => ({ code: 3, stdout: '', stderr: expect.stringContaining(text) });

  test('holds other files, or is a file', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'journal'), 'Dear diary');
    expect(await larder('ls', folder)).toEqual(refusal('it has no Larder journal'));
    expect(await larder('ls', join(folder, 'journal'))).toEqual(refusal('it is not a folder'));
  });

  test('lies just above a cache, or inside one', async () => {
    const folder = temporaryFolder();
    const directory = join(folder, 'thumbnails');
    await (await openCache(directory)).close();
    expect(await larder('ls', folder)).toEqual(refusal(`Try ${directory}\n`));
    expect(await larder('ls', join(directory, 'larder-format-2', 'values'))).toEqual(refusal(`Try ${directory}\n`));
  });

  test('is a FifoCache', async () => {
    const directory = temporaryFolder();
    const cache = await FifoCache.open({ directory });
    await cache.cache(Buffer.from('x'), 'a.txt');
    await cache.close();
    for (const folder of [directory, join(directory, 'managed')]) {
      expect(await larder('ls', folder)).toEqual(refusal('this is a FifoCache'));
    }
  });

  test('has a newer format, and is left alone', async () => {
    const directory = await cacheWith([['a', 'x']]);
    mkdirSync(join(directory, 'larder-format-3'));
    const before = fingerprint(directory);
    expect(await larder('clear', directory)).toEqual(refusal('has the newer format 3'));
    expect(await put(directory, 'a', 'x', '--create')).toEqual(refusal('has the newer format 3'));
    expect(fingerprint(directory)).toEqual(before);
  });
});

describe("users' text", () => {
  const KEYS = [
    '\x1b[2J',
    'a\nb',
    'nul\0',
    '\x9b31m\x7f',
    'x\u202ey',
    'half\ud800',
    '"a\\nb"',
    ' pad ',
    'tag\u{e0041}',
  ];
  const UNSAFE = /[^\P{Cc}\n]|\p{Cf}|\ufffd/u;

  test('reaches no terminal as control characters, from any command', async () => {
    const entries = KEYS.map((key) => [key, 'x', { tags: [key], metadata: { key } }]);
    const directory = await cacheWith(entries, { appVersion: '\x1b]0;title\x07' });
    const commands = [['stats'], ['ls'], ['ls', '-l'], ['journal'], ['get', '\x1b?'], ['rm', '\x9b'], ['ls', '--\x1b']];
    for (const [command, ...rest] of commands.flatMap((words) => [words, [...words, '--json']])) {
      const { stdout, stderr } = await larder(command, directory, ...rest);
      expect(stdout + stderr).toMatch(/\\u00(1b|9b)/);
      expect(stdout + stderr).not.toMatch(UNSAFE);
    }
    expect((await larder('ls', join(directory, '\x1b[2J'))).stderr).not.toMatch(UNSAFE);
    expect(await keysIn(directory)).toEqual(KEYS);
  });

  test('is listed a key a line, in a form that --quoted reads back', async () => {
    const keys = [...KEYS, 'café 日本 \\n "x"'];
    const directory = await cacheWith(keys.map((key, i) => [key, String(i)]));
    const lines = (await larder('ls', directory)).stdout.split('\n').slice(0, -1);
    expect(lines.at(-1)).toBe(keys.at(-1));
    const values = [];
    for (const line of lines) values.push((await larder('get', directory, '--quoted', line)).stdout);
    expect(values).toEqual(keys.map((_, i) => String(i)));
  });
});
