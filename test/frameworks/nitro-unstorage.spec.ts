import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { folderOf } from '../../scripts/frameworks.mjs';
import { runIn } from '../../scripts/servers.mjs';
import { root } from '../../scripts/tools.mjs';
import { readMarkdown } from '../support/markdown.mjs';
import { temporaryFolder } from '../support/temporary-folder.js';

const project = folderOf('nitro');
const require = createRequire(join(project, 'package.json'));
const { createStorage, prefixStorage, restoreSnapshot, snapshot } = require('unstorage');
const larderDriver = require('@larder/disk-cache/unstorage');

function open(options = {}, driver = larderDriver({ directory: temporaryFolder(), ...options })) {
  const storage = createStorage({ driver });
  onTestFinished(() => storage.dispose());
  return storage;
}

const sorted = async (keys) => (await keys).toSorted();

// The fs driver runs these too, which shows that they expect what unstorage's users are used to.
describe.each([
  ['larder', () => larderDriver({ directory: temporaryFolder() })],
  ['fs', () => require('unstorage/drivers/fs')({ base: temporaryFolder() })],
])('the contract, with the %s driver', (_, newDriver) => {
  test.each([['text'], [''], ['Grüße 世界'], [0], [1.5], [false], [[1, 'two']], [{ nested: { list: [null] } }]])(
    'keeps %j',
    async (value) => {
      const storage = open({}, newDriver());
      expect([await storage.hasItem('a:b'), await storage.getItem('a:b')]).toEqual([false, null]);
      await storage.setItem('a/b', value);
      expect([await storage.hasItem('a:b'), await storage.getItem('a:b')]).toEqual([true, value]);
      await storage.removeItem('a:b');
      expect([await storage.hasItem('a:b'), await storage.getItemRaw('a:b')]).toEqual([false, null]);
    },
  );

  test('keeps raw bytes, and tells their size and time beside custom meta', async () => {
    const storage = open({}, newDriver());
    const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, i) => i % 256));
    await storage.setItemRaw('file', bytes);
    await storage.setMeta('file', { owner: 'me' });
    expect(bytes.equals(await storage.getItemRaw('file'))).toBe(true);
    const meta = await storage.getMeta('file');
    expect(meta).toMatchObject({ size: 300_000, owner: 'me' });
    expect(Math.abs(meta.mtime.getTime() - Date.now())).toBeLessThan(60_000);
    expect(await storage.getKeys()).toEqual(['file']);
    await storage.removeItem('file', { removeMeta: true });
    expect(await storage.getMeta('file')).toEqual({});
  });

  test('takes batches and snapshots', async () => {
    const storage = open({}, newDriver());
    await prefixStorage(storage, 'p').setItems([
      { key: 'a', value: { n: 1 } },
      { key: 'b', value: 'two' },
    ]);
    expect(await storage.getItems(['p:b', { key: 'none' }, 'p:a'])).toEqual([
      { key: 'p:b', value: 'two' },
      { key: 'none', value: null },
      { key: 'p:a', value: { n: 1 } },
    ]);
    await restoreSnapshot(storage, await snapshot(storage, 'p'), 'q');
    expect(await snapshot(storage, 'q')).toEqual({ a: { n: 1 }, b: 'two' });
  });

  test('lists keys under a base and to a depth, and clears a mount', async () => {
    const mounted = newDriver();
    const storage = open({}, newDriver()).mount('mounted', mounted);
    for (const key of ['top', 'user:1', 'user:deep:2', 'users:3', 'mounted:x:4']) await storage.setItem(key, 1);
    expect(await sorted(storage.getKeys('user'))).toEqual(['user:1', 'user:deep:2']);
    expect(await storage.getKeys('mounted:x')).toEqual(['mounted:x:4']);
    expect(await sorted(storage.getKeys('user', { maxDepth: 1 }))).toEqual(['user:1']);
    await storage.clear('mounted');
    expect(await sorted(storage.getKeys())).toEqual(['top', 'user:1', 'user:deep:2', 'users:3']);
    await storage.clear();
    expect(await storage.getKeys()).toEqual([]);
  });
});

test('the driver clears under a base, by whole segments', async () => {
  const storage = open();
  for (const key of ['user', 'user:1', 'users:2', 'page:3']) await storage.setItem(key, 1);
  await storage.setMeta('user:1', { owner: 'me' });
  await storage.getMount().driver.clear('user');
  await storage.getMount().driver.clear('page:');
  expect(await sorted(storage.getKeys())).toEqual(['user', 'users:2']);
  expect(await storage.getMeta('user:1')).toEqual({});
});

test.each([
  [undefined, 600],
  [60, 60],
  ['60', 60],
  ['2h', 7200],
  [0, undefined],
  [Infinity, undefined],
])('a ttl of %s, where the default is 600, leaves %s seconds', async (ttl, seconds) => {
  const storage = open({ ttl: 600 });
  await storage.setItem('item', 1, { ttl });
  await storage.setItemRaw('raw', Buffer.of(1), { ttl });
  await storage.setItems([{ key: 'common', value: 1 }], { ttl });
  await storage.setItems([{ key: 'own', value: 1, options: ttl === undefined ? {} : { ttl } }], { ttl: 600 });
  for (const key of ['item', 'raw', 'common', 'own']) {
    const left = (await storage.getMeta(key)).ttl;
    expect(left && Math.ceil(left / 30) * 30, key).toBe(seconds);
  }
});

test('an item is gone after its ttl, and at once if that is below zero', async () => {
  const storage = open();
  await storage.setItem('brief', 1, { ttl: 0.2 });
  await storage.setItem('past', 1);
  await storage.setItem('past', 2, { ttl: -1 });
  expect(await storage.getItem('past')).toBe(null);
  await expect.poll(() => storage.getKeys()).toEqual([]);
  expect(await storage.getItem('brief')).toBe(null);
});

test.each([
  ['a string', () => 'abcd'],
  ['an ArrayBuffer', () => Uint8Array.from(Buffer.from('abcd')).buffer],
  ['part of a typed array', () => new Uint16Array(Uint8Array.from(Buffer.from('..abcd..')).buffer, 2, 2)],
  ['a Blob', () => new Blob(['ab', 'cd'])],
  ['a Node stream', () => Readable.from(['ab', 'cd'])],
  ['a web stream', () => new Response('abcd').body],
])('a raw value may be %s', async (_, value) => {
  const storage = open();
  await storage.setItemRaw('raw', value());
  expect(await storage.getItemRaw('raw')).toEqual(Buffer.from('abcd'));
});

test('keys that a file system would mix up stay apart', async () => {
  const storage = open();
  const keys = ['a', 'A', 'a:b', 'é', 'e\u0301', 'x'.repeat(8000)];
  await storage.setItems(keys.map((key, value) => ({ key, value })));
  expect(await storage.getItems(keys)).toEqual(keys.map((key, value) => ({ key, value })));
  expect(await sorted(storage.getKeys())).toEqual(keys.toSorted());
});

test("a caller's mistake is refused by name, and the old value stays", async () => {
  const storage = open();
  await storage.setItem('key', 'old');
  await expect(storage.setItem('key', 'new', { ttl: 'soon' })).rejects.toThrow('ttl must be a number of seconds');
  await expect(storage.setItemRaw('key', { an: 'object' })).rejects.toThrow('use setItem');
  await expect(storage.setItem('x'.repeat(9000), 1)).rejects.toMatchObject({ code: 'ERR_INVALID_KEY' });
  expect(await storage.getItem('key')).toBe('old');
  expect(() => larderDriver()).toThrow('needs options');
  expect(() => larderDriver({ directory: 'unused', policy: 'newest' })).toThrow('policy must be');
});

test("dispose waits for writes, and the driver takes the cache's options and can be used again", async () => {
  const storage = open({ maxSize: '1MB', maxFileCount: '50', policy: 'scan-resistant', mode: 0o750 });
  const cache = await storage.getMount().driver.getInstance();
  expect([cache.maxSize, cache.maxFileCount]).toEqual([1e6, 50]);
  await Promise.all([storage.setItem('key', 'kept'), storage.dispose()]);
  await expect(cache.has('key')).rejects.toMatchObject({ code: 'ERR_CACHE_CLOSED' });
  expect(await storage.getItem('key')).toBe('kept');
});

test('an unusable directory misses, and tells onError', async () => {
  const [directory, onError] = [join(temporaryFolder(), 'file'), vi.fn()];
  writeFileSync(directory, '');
  const storage = open({ directory, onError });
  await storage.setItem('key', 1);
  expect([await storage.getItem('key'), await storage.getKeys()]).toEqual([null, []]);
  expect(onError).toHaveBeenCalledWith(expect.objectContaining({ code: 'ERR_UNUSABLE_DIRECTORY' }));
});

test("the driver fits unstorage's types, from both kinds of module", async () => {
  const source = `
    import larderDriver, { type LarderDriverOptions } from '@larder/disk-cache/unstorage';
    import { createStorage } from 'unstorage';
    const options: LarderDriverOptions = { directory: 'cache', maxSize: '1GB', ttl: 60 };
    createStorage({ driver: larderDriver(options) });
    // @ts-expect-error
    larderDriver({ maxSize: true });`;
  for (const name of ['typed.mts', 'typed.cts']) writeFileSync(join(project, name), source);
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'node20', '--types', 'node'];
  const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc');
  expect(await runIn(project, [tsc, ...flags, 'typed.mts', 'typed.cts'])).toBe('');
});

test("the manual's sample runs", async () => {
  const { code } = readMarkdown(join(root, 'docs', 'unstorage.md')).blocks.find(({ language }) => language === 'ts');
  writeFileSync(join(project, 'sample.mjs'), code);
  expect(await runIn(temporaryFolder(), [join(project, 'sample.mjs')])).toBe('free\n');
});
