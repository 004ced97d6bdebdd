import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import {
  addLeftover,
  cacheWith,
  fileIn,
  fingerprint,
  flipByte,
  json,
  keysIn,
  larder,
  larderWith,
  openCache,
} from './support/larder.js';

const LOOKS = [
  ['stats'],
  ['ls'],
  ['ls', '--long'],
  ['info', 'a'],
  ['get', 'a'],
  ['get', 'bad'],
  ['verify'],
  ['journal'],
];

test('looking changes no byte, though there is an expired entry, a damaged one and a leftover', async () => {
  const directory = await cacheWith([], { appVersion: 7 });
  const cache = await openCache(directory, { executor: { execute() {} } });
  onTestFinished(() => cache.close());
  await cache.set('a', 'first');
  await cache.set('bad', 'to be damaged');
  await cache.set('expired', 'x', { ttl: 1 });
  await sleep(5);
  flipByte(fileIn(directory, '.segment'), 'damaged');
  addLeftover(directory);

  const before = fingerprint(directory);
  for (const [command, ...rest] of LOOKS) await larder(command, directory, ...rest);
  expect(fingerprint(directory)).toEqual(before);
  expect(await keysIn(directory)).toEqual(['a', 'bad']);
  expect(await json('stats', directory)).toMatchObject([{ count: 2, expired: 1, size: 19, appVersion: '7' }]);
});

test.each([...LOOKS, ['rm', 'a'], ['clear'], ['trim'], ['verify', '--repair']].map((words) => [words]))(
  '%j creates no folder and no cache',
  async ([command, ...rest]) => {
    const empty = temporaryFolder();
    const missing = join(empty, 'missing');
    expect(await larder(command, missing, ...rest)).toEqual({
      code: 3,
      stdout: '',
      stderr: `larder: ${missing} is not a cache: it does not exist.\n`,
    });
    expect((await larder(command, empty, ...rest)).stderr).toContain('is not a cache: it is empty.');
    expect(readdirSync(empty)).toEqual([]);
  },
);

test('stats gives the totals, the times and the space on disk', async () => {
  const directory = await cacheWith([
    ['a', Buffer.alloc(1024)],
    ['b', Buffer.alloc(2 ** 20 - 1024)],
  ]);
  const [a, b] = await json('ls', directory);
  const blocks = ['.journal', '.segment', '.blob'].map((kind) => statSync(fileIn(directory, kind)).blocks);
  expect(await json('stats', directory)).toEqual([
    {
      directory,
      format: 2,
      appVersion: null,
      count: 2,
      expired: 0,
      size: 2 ** 20,
      oldest: a.createdAt,
      newest: b.createdAt,
      diskSize: 512 * (blocks[0] + blocks[1] + blocks[2]),
      files: 3,
    },
  ]);
  expect((await larder('stats', directory)).stdout).toMatch(/^Entries +2\nSize +1\.0 MiB\nOn disk .* in 3 files$/m);
  expect((await larder('stats', await cacheWith([]))).stdout).toMatch(/^Size +0 B\n.*\nOldest +none$/m);
});

test('ls lists the least recently used first, and selects by prefix and tag', async () => {
  const directory = await cacheWith([
    ['user/1', 'one', { tags: ['people'], metadata: { n: 1 }, ttl: 3_600_000 }],
    ['user/2', 'two'],
    ['page/1', 'three', { tags: ['people'] }],
  ]);
  const cache = await openCache(directory);
  await cache.read('user/1');
  const info = await cache.info('user/1');
  await cache.close();

  expect((await larder('ls', directory)).stdout).toBe('user/2\npage/1\nuser/1\n');
  expect((await larder('ls', directory, '--prefix', 'user/')).stdout).toBe('user/2\nuser/1\n');
  expect((await larder('ls', directory, '--tag', 'people')).stdout).toBe('page/1\nuser/1\n');
  expect(await json('ls', directory, '--tag', 'people', '--prefix=user')).toEqual([info]);
  expect((await json('ls', directory))[0]).toMatchObject({ metadata: null, expiresAt: null, tags: [] });
  expect((await larder('ls', '-l', directory)).stdout.replace(/\d{4}-[\d-]{5}T[\d:]{8}Z/g, 'x'.repeat(20))).toBe(
    `      SIZE  WRITTEN               EXPIRES               KEY
       3 B  xxxxxxxxxxxxxxxxxxxx  never                 user/2
       5 B  xxxxxxxxxxxxxxxxxxxx  never                 page/1  ["people"]
       3 B  xxxxxxxxxxxxxxxxxxxx  xxxxxxxxxxxxxxxxxxxx  user/1  ["people"]
`,
  );
});

test('--name finds the cache that an application opened by name', async () => {
  const home = temporaryFolder();
  for (const variable of ['HOME', 'XDG_CACHE_HOME', 'LOCALAPPDATA']) vi.stubEnv(variable, home);
  onTestFinished(() => vi.unstubAllEnvs());
  const cache = await openCache(undefined, { name: 'my-app' });
  await cache.set('a', 'by name');
  await cache.close();
  expect((await larder('get', '--name', 'my-app', 'a')).stdout).toBe('by name');
  expect((await larder('ls', '--name', '../my-app')).code).toBe(2);
});

test('journal prints each record, in order', async () => {
  const directory = await cacheWith([['a', 'hello', { tags: ['t'], metadata: { n: 1 } }]], { appVersion: 'v2' });
  const cache = await openCache(directory);
  await cache.read('a');
  await cache.remove('a');
  await cache.clear();
  await cache.close();

  const records = await json('journal', directory);
  const story = records
    .map(({ type }) => type)
    .filter((type) => !['claim', 'retire', 'synced', 'swept', 'deleted'].includes(type));
  expect(story).toEqual(['version', 'put', 'touch', 'remove', 'clear']);
  expect(records.find(({ type }) => type === 'put')).toMatchObject({
    source: '0-000000000000.journal',
    key: 'a',
    length: 5,
    expiresAt: null,
    tags: ['t'],
    metadata: { n: 1 },
    file: records.find(({ type }) => type === 'claim').file,
  });
  const { stdout } = await larder('journal', directory);
  expect(stdout.split('\n')).toHaveLength(records.length + 2);
  expect(stdout).toMatch(
    /^\w{12} {2}put +a {2}5 B at \w{12}\+0 {2}written \S+ {2}tags \["t"\] {2}metadata \{"n":1\}$/m,
  );
});

test('journal takes a damaged record from its copy, and says so', async () => {
  const directory = await cacheWith(['first', 'second'].map((key) => [key, 'x']));
  flipByte(fileIn(directory, '.journal'), 'first');
  const { stdout, stderr } = await larder('journal', directory);
  expect(stdout.match(/put +\w+/g)).toEqual(['put      first', 'put      second']);
  expect(stderr).toMatch(/^larder: Skipped \d+ torn or damaged bytes in 0-0+\.journal\.\n$/);
});

test('journal starts at the checkpoint, and is whole although a compaction deletes the files meanwhile', async () => {
  const directory = temporaryFolder();
  const cache = await openCache(directory);
  onTestFinished(() => cache.close());
  const metadata = 'm'.repeat(60_000);
  const churn = async () => {
    for (let i = 0; i < 100; i++) await cache.set(`key-${i % 5}`, 'x', { metadata });
    await cache.flush();
  };
  await churn();
  await cache.set('after-the-checkpoint', 'x');
  const checkpoint = fileIn(directory, '.table');

  let text = '';
  const slowReader = new Writable({
    write(chunk, _encoding, done) {
      void (text === '' ? churn() : Promise.resolve()).then(() => done());
      text += chunk;
    },
  });
  expect((await larderWith({ stdout: slowReader }, 'journal', directory)).code).toBe(0);
  expect(existsSync(checkpoint)).toBe(false);
  expect(text.match(/^# .*/gm).map((heading) => heading.split('.')[1])).toEqual(['checkpoint', 'journal']);
  expect(text).toContain('put      after-the-checkpoint');
});
