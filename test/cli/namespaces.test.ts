import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { memoize, ValueCache } from '@larder/disk-cache/layers';
import Keyv from 'keyv';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import {
  cacheWith,
  fileIn,
  fingerprint,
  flipByte,
  json,
  keysIn,
  larder,
  larderWith,
  openCache,
  recorder,
} from './support/larder.js';

const terminal = () => recorder({ isTTY: true, columns: 80 });
const LONG_KEY = `user:${'x'.repeat(200)}`;
const LONGER_KEY = `user:${'y'.repeat(70_000)}`;

/** A closed cache, from `{ namespace: { key: value } }`. */
async function valuesIn(namespaces, codec = undefined) {
  const directory = temporaryFolder();
  const disk = await openCache(directory);
  for (const [namespace, entries] of Object.entries(namespaces)) {
    const values = new ValueCache(disk, { namespace, codec });
    for (const [key, value] of Object.entries(entries)) await values.set(key, value);
  }
  await disk.close();
  return directory;
}

async function ownKeys(directory, namespace, ...args) {
  return (await json('ls', directory, '--namespace', namespace, ...args)).map(({ key }) => key);
}

describe('keys', () => {
  const keys = ['user:42', '', 'Ünï/😀', 'a__b', 'two\nlines', LONG_KEY, LONGER_KEY];
  const entries = Object.fromEntries(keys.map((key, i) => [key, `value ${i}`]));

  test.each(['users', '', 'My App/v2', 'n'.repeat(60)])('are the ones that the program used, in %j', async (name) => {
    const directory = await valuesIn({ [name]: entries, [`${name}2`]: { other: 1 } });
    const before = fingerprint(directory);
    expect(await ownKeys(directory, name)).toEqual(keys);
    for (const key of keys) {
      expect((await larder('get', directory, key, '--namespace', name)).stdout).toBe(entries[key]);
      expect(await json('info', directory, key, `--namespace=${name}`)).toMatchObject([{ key, metadata: null }]);
    }
    expect(fingerprint(directory)).toEqual(before);

    expect(await json('rm', directory, '--namespace', name, ...keys, 'other')).toEqual([
      { removed: keys.length, missing: ['other'] },
    ]);
    expect(await keysIn(directory)).toHaveLength(1);
  });

  test('are selected by their own prefix, long ones too', async () => {
    const directory = await valuesIn({ users: entries, posts: { 'user:1': 1 } });
    expect(await ownKeys(directory, 'users', '--prefix', 'user:')).toEqual(['user:42', LONG_KEY, LONGER_KEY]);
    expect(await json('clear', directory, '--namespace', 'users', '--prefix', 'user:')).toEqual([{ removed: 3 }]);
    expect(await json('clear', directory, '--namespace', 'users', '--tag', 'absent')).toEqual([{ removed: 0 }]);
    expect(await json('clear', directory, '--namespace', 'users')).toEqual([{ removed: 4 }]);
    expect(await keysIn(directory)).toEqual(['v1-posts__user_3a1']);
  });

  test('and namespaces are escaped in lists, and --quoted reads them back', async () => {
    const directory = await valuesIn({ '\x1b[2J': { 'a\x07': 1 } });
    expect((await larder('stats', directory)).stdout).toMatch(/ B {2}"\\u001b\[2J"\n$/);
    const selection = ['--quoted', '--namespace', '"\\u001b[2J"'];
    expect((await larder('ls', directory, ...selection)).stdout).toBe('"a\\u0007"\n');
    expect((await larder('get', directory, '"a\\u0007"', ...selection)).stdout).toBe('1\n');
  });
});

describe('get', () => {
  const get = async (value, ...args) =>
    larder('get', await valuesIn({ n: { k: value } }), 'k', '--namespace=n', ...args);

  test.each([
    ['snow', 'snow'],
    ['', ''],
    [Buffer.from('bytes'), 'bytes'],
    [null, 'null\n'],
    [{ name: 'Ada', born: new Date(0) }, "{ name: 'Ada', born: 1970-01-01T00:00:00.000Z }\n"],
    [new Map([[1n, new Set(['a'])]]), "Map(1) { 1n => Set(1) { 'a' } }\n"],
  ])('prints %o decoded', async (value, stdout) => {
    expect(await get(value)).toEqual({ code: 0, stdout, stderr: '' });
  });

  test('leaves out nothing of a long or deep value', async () => {
    const { stdout } = await get({ a: { b: { c: { d: [...Array(500).keys(), `${'x'.repeat(20_000)}end`] } } } });
    expect(stdout).toMatch(/\b499,\s+'x{20000}end'/);
  });

  test('--json gives the nearest JSON', async () => {
    const shared = { n: 1 };
    const value = {
      twice: [shared, shared],
      date: new Date(0),
      map: new Map([['k', new Set([2n])]]),
      bytes: Buffer.from('hi'),
      vector: new Float32Array([0.5]),
      odd: [Number.NaN, undefined, /a/g, new RangeError('far')],
    };
    value.self = value;
    expect(JSON.parse((await get(value, '--json')).stdout).value).toEqual({
      twice: [{ n: 1 }, { n: 1 }],
      date: '1970-01-01T00:00:00.000Z',
      map: [['k', ['2']]],
      bytes: 'aGk=',
      vector: [0.5],
      odd: ['NaN', null, '/a/g', { name: 'RangeError', message: 'far' }],
      self: '[Circular]',
    });
    expect(JSON.parse((await get(Buffer.from('hi'), '--json')).stdout).base64).toBe('aGk=');
  });

  test('--output writes the decoded value', async () => {
    const file = join(temporaryFolder(), 'out');
    await get(Buffer.from([0, 1]), '--output', file);
    expect([...readFileSync(file)]).toEqual([0, 1]);
  });

  test('keeps decoded text from acting on a terminal', async () => {
    const values = { text: 'é\0\x1b[2J\n', nested: { '\x9b': '\u202e' }, binary: Buffer.from([0]) };
    const directory = await valuesIn({ n: values });
    const show = (key) => larderWith({ stdout: terminal() }, 'get', directory, key, '--namespace=n');
    expect((await show('text')).stdout).toBe('é\\u0000\\u001b[2J\n');
    expect((await show('nested')).stdout).toBe("{ '\\x9B': '\\u202e' }\n");
    expect(await show('binary')).toMatchObject({ code: 2, stdout: '' });
  });

  test("prints another codec's value as it is, and asks where it could be taken for the default's", async () => {
    const texts = await valuesIn({ n: { a: 'rain', b: 'snow' } }, 'text');
    expect((await larder('get', texts, 'a', '--namespace=n')).stdout).toBe('rain');
    expect(await larder('get', texts, 'b', '--namespace=n')).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('Give --codec'),
    });
    expect((await larder('get', texts, 'b', '--namespace=n', '--codec=text')).stdout).toBe('snow');
    expect((await larder('get', texts, 'b', '--namespace=n', '--codec=json')).stderr).toContain('cannot read');

    const objects = await valuesIn({ n: { a: { b: 1 } } }, 'json');
    expect((await larder('get', objects, 'a', '--namespace=n')).stdout).toBe('{"b":1}');
    expect(await json('get', objects, 'a', '--namespace=n', '--codec=json')).toMatchObject([{ value: { b: 1 } }]);
  });

  test('tells damage from a missing key', async () => {
    const directory = await valuesIn({ n: { a: 'to be damaged' } });
    flipByte(fileIn(directory, '.segment'), 'damaged');
    expect(await larder('get', directory, 'a', '--namespace=n')).toMatchObject({ code: 4, stdout: '' });
    expect(await larder('get', directory, 'b', '--namespace=n')).toEqual({
      code: 1,
      stdout: '',
      stderr: 'larder: There is no entry "b" in the namespace "n".\n',
    });
  });
});

test.each([
  [['get', 'a', '--codec=json'], '--codec needs --namespace'],
  [['get', 'a', '--namespace=n', '--codec=yaml'], '--codec takes one of'],
  [['clear', '--namespace'], '--namespace needs a value'],
  [['clear', '--namespace', '--json'], '--namespace needs a value'],
  [['put', 'a', '--namespace=n'], 'put does not take --namespace'],
])('%j is refused', async ([command, ...rest], message) => {
  const directory = await valuesIn({ n: { a: 1 } });
  expect(await larder(command, directory, ...rest)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect(await keysIn(directory)).toHaveLength(1);
});

test('a namespace with no entries is pointed out, with the ones that there are', async () => {
  const directory = await valuesIn({ users: { a: 1 }, '': { b: 1 } });
  for (const [command, ...rest] of [['ls'], ['clear'], ['rm', 'a']]) {
    expect((await larder(command, directory, ...rest, '--namespace=user')).stderr).toContain(
      'The namespace "user" has no entries. This cache has: "", users.',
    );
  }
  expect((await larder('ls', directory, '--namespace=users', '--prefix=z')).stderr).toBe('');
  expect((await larderWith({ stderr: terminal() }, 'get', directory, 'a')).stderr).toContain(
    'There is no entry "a", but the namespace "users" has one.',
  );
  expect((await larder('get', directory, 'a')).stderr).toBe('larder: There is no entry "a".\n');
});

test('stats lists the namespaces, largest first, and they add up', async () => {
  const directory = await valuesIn({
    '': { a: 'x' },
    Users: { a: 'x'.repeat(2047), b: '' },
    ['n'.repeat(41)]: { a: 'xx' },
  });
  const [{ namespaces, size }] = await json('stats', directory);
  expect(namespaces).toEqual([
    { name: 'Users', prefix: 'v1-_55sers__', count: 2, size: 2049 },
    { name: null, prefix: expect.stringMatching(/^v1-_h\w{32}__$/), count: 1, size: 3 },
    { name: '', prefix: 'v1-__', count: 1, size: 2 },
  ]);
  expect(size).toBe(2054);
  expect((await larder('stats', directory)).stdout).toMatch(
    /\nNewest .*\n\n +ENTRIES +SIZE +NAMESPACE\n +2 +2\.0 KiB +Users\n +1 +3 B +\(a long name.*\n +1 +2 B +""\n$/,
  );
  const lookalikes = await cacheWith(['v1-a_b__c', 'v1-_61__c', 'v1-users'].map((key) => [key, 'x']));
  expect((await json('stats', lookalikes))[0]).not.toHaveProperty('namespaces');
});

test("Keyv's keys are found with or without the prefix that it gives them", async () => {
  const directory = temporaryFolder();
  const keyv = new Keyv({ store: new KeyvLarder({ directory }), namespace: 'users' });
  await keyv.set('user:42', { name: 'Ada' });
  await keyv.disconnect();

  expect(await json('stats', directory)).toMatchObject([{ namespaces: [{ name: 'keyv-users', count: 1 }] }]);
  expect(await ownKeys(directory, 'keyv-users')).toEqual(['users:user:42']);
  for (const key of ['user:42', 'users:user:42']) {
    const { stdout } = await larder('get', directory, key, '--namespace=keyv-users');
    expect(JSON.parse(stdout).value).toEqual({ name: 'Ada' });
  }
  expect((await larder('rm', directory, 'user:42', '--namespace=keyv-users')).code).toBe(0);
  expect(await keysIn(directory)).toEqual([]);
});

test("memoize's results are listed by their arguments, and a removed one is made again", async () => {
  const directory = temporaryFolder();
  const cache = await openCache(directory);
  let calls = 0;
  const find = (name, options) => (++calls && options ? { name, site: new URL('https://example.com') } : undefined);
  const cached = memoize(find, { cache, namespace: 'find' });
  await cached('nobody');
  await cached('Ada', { exact: true });

  const keys = ['nobody', 'args:["Ada",{"exact":true}]'];
  expect(await ownKeys(directory, 'find')).toEqual(keys);
  expect((await larder('get', directory, keys[0], '--namespace=find')).stdout).toBe('undefined\n');
  expect(await json('get', directory, keys[1], '--namespace=find')).toMatchObject([
    { value: { name: 'Ada', site: 'https://example.com/' } },
  ]);
  await larder('rm', directory, keys[1], '--namespace=find');
  await cached('Ada', { exact: true });
  expect(calls).toBe(3);
  await cache.close();
});

test('tags select within a namespace', async () => {
  const directory = temporaryFolder();
  const disk = await openCache(directory);
  for (const namespace of ['a', 'b']) {
    const values = new ValueCache(disk, { namespace });
    for (const key of ['x1', 'x2', 'y1', 'y2']) await values.set(key, 1, { tags: [key[1]] });
  }
  await disk.close();
  expect(await ownKeys(directory, 'a', '--tag=1')).toEqual(['x1', 'y1']);
  await larder('clear', directory, '--namespace=a', '--tag=1', '--prefix=x');
  await larder('clear', directory, '--namespace=a', '--tag=2');
  expect(await ownKeys(directory, 'a')).toEqual(['y1']);
  expect(await ownKeys(directory, 'b')).toHaveLength(4);
});

test('info shows what ls shows of one entry, and its metadata', async () => {
  const labels = { ttl: 3_600_000, tags: ['images'], metadata: { type: 'a\x1b' } };
  const directory = await cacheWith([['a/b', Buffer.alloc(2000), labels]]);
  expect(await json('info', directory, 'a/b')).toEqual(await json('ls', directory));
  expect((await larder('info', directory, 'a/b')).stdout.replace(/\d{4}-\S+Z/g, 'TIME').split('\n')).toEqual([
    'Key       a/b',
    'Size      2.0 KiB (2,000 bytes)',
    'Written   TIME',
    'Expires   TIME',
    'Tags      ["images"]',
    'Metadata  {"type":"a\\u001b"}',
    '',
  ]);
  expect(await larder('info', directory, 'b')).toMatchObject({ code: 1, stdout: '' });
});
