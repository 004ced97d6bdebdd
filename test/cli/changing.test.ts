import { randomBytes } from 'node:crypto';
import { chmodSync, chownSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import {
  cacheWith,
  fingerprint,
  json,
  keysIn,
  larder,
  larderWith,
  openCache,
  put,
  recorder,
} from './support/larder.js';

const kilobytes = (...keys) => keys.map((key) => [key, Buffer.alloc(1000)]);

test.each([
  ['nothing', Buffer.alloc(0)],
  ['UTF-16 with a mark and CRLF', Buffer.from('\ufeffcafé\r\n', 'utf16le')],
  ['several blocks', randomBytes(600_001)],
])('get gives back what put was given: %s', async (_, value) => {
  const folder = temporaryFolder();
  const [directory, source, copy] = ['cache', 'source', 'copy'].map((name) => join(folder, name));
  writeFileSync(source, value);
  expect(await put(directory, 'piped', value)).toMatchObject({ code: 0, stdout: '' });
  expect(await json('put', directory, 'file', source)).toEqual([{ key: 'file', size: value.length }]);

  for (const key of ['piped', 'file']) {
    const stdout = recorder();
    await larderWith({ stdout }, 'get', directory, key);
    expect(stdout.bytes().equals(value)).toBe(true);
  }
  const summary = { key: 'file', size: value.length, metadata: null };
  expect(await json('get', directory, 'file', '-o', copy)).toEqual([summary]);
  expect(readFileSync(copy).equals(value)).toBe(true);
  expect(await json('get', directory, 'file')).toEqual([{ ...summary, base64: value.toString('base64') }]);
});

test('get of a missing key exits 1 and leaves the output file alone', async () => {
  const copy = join(temporaryFolder(), 'copy');
  writeFileSync(copy, 'precious');
  const result = await larder('get', await cacheWith([]), 'nope', '--output', copy);
  expect(result).toEqual({ code: 1, stdout: '', stderr: 'larder: There is no entry "nope".\n' });
  expect(readFileSync(copy, 'utf8')).toBe('precious');
});

test('put stores the lifetime, tags and metadata', async () => {
  const directory = await cacheWith([]);
  await put(directory, 'a', 'x', '--ttl', '1.5h', '--tags', 'one, two', '--metadata', '{"n":1}');
  const [entry] = await json('ls', directory);
  expect(entry).toMatchObject({ tags: ['one', 'two'], metadata: { n: 1 }, expiresAt: entry.createdAt + 5_400_000 });
});

test('put starts a cache among other files only with --create', async () => {
  const directory = temporaryFolder();
  writeFileSync(join(directory, 'thesis.txt'), 'precious');
  const before = fingerprint(directory);
  expect(await put(directory, 'a', 'x')).toMatchObject({ code: 3, stderr: expect.stringContaining('--create') });
  expect(fingerprint(directory)).toEqual(before);
  expect((await put(directory, 'a', 'x', '--create')).stderr).toBe(`larder: Started a new cache in ${directory}\n`);
  expect(await put(directory, 'b', 'x')).toEqual({ code: 0, stdout: '', stderr: '' });
});

test('a put that is refused creates no cache', async () => {
  const folder = temporaryFolder();
  const directory = join(folder, 'cache');
  const hugeMetadata = ['--metadata', JSON.stringify('m'.repeat(70_000))];
  for (const rest of [['a', join(folder, 'missing')], ['a', folder], [''], ['a', '--ttl=60'], ['a', ...hugeMetadata]]) {
    expect((await larder('put', directory, ...rest)).code).toBe(2);
  }
  expect(existsSync(directory)).toBe(false);
});

test('an input that fails keeps the previous value', async () => {
  const directory = await cacheWith([['a', 'old']]);
  async function* failing() {
    yield Buffer.alloc(1_000_000);
    throw new Error('the tape snapped');
  }
  const result = await larderWith({ stdin: Readable.from(failing()) }, 'put', directory, 'a');
  expect(result).toMatchObject({ code: 5, stderr: 'larder: the tape snapped\n' });
  expect((await larder('get', directory, 'a')).stdout).toBe('old');
});

test('rm removes what it can, and exits 1 if a key was not there', async () => {
  const directory = await cacheWith(kilobytes('a', '-b', 'c', 'd'));
  expect(await larder('rm', directory, '--', 'a', '-b', 'a')).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(await larder('rm', directory, 'nope', 'c', '--json')).toEqual({
    code: 1,
    stdout: '{"removed":1,"missing":["nope"]}\n',
    stderr: 'larder: There is no entry "nope".\n',
  });
  expect((await larder('rm', directory, 'd', '')).code).toBe(2);
  expect(await keysIn(directory)).toEqual(['d']);
});

test('clear removes by prefix, by tag, or everything', async () => {
  const directory = await cacheWith([...kilobytes('user/1', 'user/2', 'a', 'b'), ['c', 'x', { tags: ['old'] }]]);
  expect((await larder('clear', directory, '--prefix', 'user/')).stdout).toBe('Removed 2 entries.\n');
  expect((await larder('clear', directory, '--tag', 'old')).stdout).toBe('Removed 1 entry.\n');
  expect(await keysIn(directory)).toEqual(['a', 'b']);
  expect(await json('clear', directory)).toEqual([{ removed: 2 }]);
  expect(await json('stats', directory)).toMatchObject([{ count: 0, files: 1 }]);
});

test('trim evicts the least recently used, down to the limit given and no further', async () => {
  const directory = await cacheWith(kilobytes('a', 'b', 'c', 'd', 'e'));
  expect(await json('trim', directory)).toEqual([{ evicted: 0, expired: 0, count: 5, size: 5000 }]);
  expect(await json('trim', directory, '--max-size', '3 kB')).toMatchObject([{ evicted: 2, size: 3000 }]);
  expect((await larder('trim', directory, '--max-count', '2')).stdout).toBe(
    'Evicted 1 entry and dropped 0 expired. Left: 2 entries, 2.0 KiB.\n',
  );
  expect(await keysIn(directory)).toEqual(['d', 'e']);
});

test('trim counts the expired entries that it drops', async () => {
  const directory = temporaryFolder();
  const idle = await openCache(directory, { executor: { execute() {} } });
  onTestFinished(() => idle.close());
  await idle.set('a', 'x', { ttl: 1 });
  await sleep(5);
  expect(await json('trim', directory)).toEqual([{ evicted: 0, expired: 1, count: 0, size: 0 }]);
});

test('a running application keeps its appVersion and entries, and sees each change', async () => {
  const directory = temporaryFolder();
  const application = await openCache(directory, { appVersion: 3 });
  onTestFinished(() => application.close());
  await application.set('kept', 'mine');
  await application.set('gone', 'mine');

  await put(directory, 'added', 'from the command');
  await larder('rm', directory, 'gone');
  await larder('trim', directory);
  await larder('verify', directory, '--repair');
  expect(String(await application.read('added'))).toBe('from the command');
  expect(String(await application.read('kept'))).toBe('mine');
  expect(await application.has('gone')).toBe(false);

  await larder('clear', directory);
  expect(await application.set('later', 'mine')).toBe(true);
  expect(await keysIn(directory)).toEqual(['later']);
});

test('a cache above the default size limit loses nothing to a command', async () => {
  const directory = await cacheWith([['large', Buffer.alloc(256 * 2 ** 20 + 1)]], { maxSize: Infinity });
  await put(directory, 'small', 'x');
  expect(await keysIn(directory)).toEqual(['large', 'small']);
});

test.runIf(process.geteuid?.() === 0)("root may look into another user's cache, but not change it", async () => {
  const directory = await cacheWith(kilobytes('a'));
  chownSync(join(directory, 'larder-format-2'), 1234, 1234);
  const before = fingerprint(directory);
  expect(await put(directory, 'b', 'x')).toMatchObject({ code: 5, stderr: expect.stringContaining("sudo -u '#1234'") });
  expect((await larder('trim', directory)).code).toBe(5);
  expect(await keysIn(directory)).toEqual(['a']);
  expect(fingerprint(directory)).toEqual(before);

  // Unless it is shared with a group.
  chmodSync(join(directory, 'larder-format-2'), 0o2770);
  expect((await put(directory, 'b', 'x')).code).toBe(0);
  expect(await keysIn(directory)).toEqual(['a', 'b']);
});
