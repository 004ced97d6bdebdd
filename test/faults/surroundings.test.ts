import { existsSync, mkdirSync, readFileSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { until } from './support/child.js';
import { allocatedBytes, filesIn, LARGE, numbered, openCache, readable, SMALL, store } from './support/folder.js';

test('reopened with a smaller limit, the cache trims its oldest entries and takes writes', async () => {
  const directory = temporaryFolder();
  const keys = numbered('k', 400);
  const { cache } = await openCache(directory);
  await store(cache, keys, 20_000);
  await cache.close();

  const { cache: smaller } = await openCache(directory, { maxSize: 100_000 });
  expect(smaller.size).toBe(100_000);
  expect(await store(smaller, ['new'], 20_000)).toEqual(['new']);
  await smaller.flush();
  expect(await readable(smaller, [...keys, 'new'])).toEqual([...keys.slice(-4), 'new']);
  expect(allocatedBytes(directory)).toBeLessThan(1.25 * 100_000 + 5 * 260 + 4 * 2 ** 20);
});

test('a delete that fails during eviction is reported, and tried again later unasked', async () => {
  const directory = temporaryFolder();
  const { cache, errors } = await openCache(directory, { maxFileCount: 1 });
  await store(cache, ['old'], LARGE);
  // Not even root can unlink a folder.
  const [path] = filesIn(directory, '.blob');
  renameSync(path, `${path}.aside`);
  mkdirSync(path);
  await store(cache, ['new']);
  await until('the delete has failed', () => errors.includes('ERR_DISK'));
  expect(await readable(cache, ['old', 'new'])).toEqual(['new']);

  rmdirSync(path);
  renameSync(`${path}.aside`, path);
  await until('the file is deleted', () => !existsSync(path));
});

test.for([SMALL, LARGE])('after the directory is removed, writes of %d bytes survive a reopen', async (length) => {
  const directory = join(temporaryFolder(), 'cache');
  const [{ cache }, { cache: other }] = [await openCache(directory), await openCache(directory)];
  await store(cache, ['before'], length);
  await Promise.all([cache.trim(), other.trim()]);
  rmSync(directory, { recursive: true });
  expect([await cache.read('before'), await cache.remove('before'), cache.size]).toEqual([undefined, false, 0]);
  await cache.flush();
  expect(existsSync(directory)).toBe(false);

  expect(await Promise.all([store(cache, ['mine'], length), store(other, ['theirs'], length)])).toEqual([
    ['mine'],
    ['theirs'],
  ]);
  const { cache: reopened } = await openCache(directory);
  expect(await readable(reopened, ['before', 'mine', 'theirs'])).toEqual(['mine', 'theirs']);
});

test("the user's own files survive clear, verify and destroy, in the cache's folders too", async () => {
  const directory = temporaryFolder();
  const inside = [
    'notes.txt',
    'journal/1.journal',
    'tables/1.table',
    'values/photo.blob',
    'values/0123456789ab.blob.bak',
    'leases/flat.lease',
  ];
  const own = ['journal', 'sub/0123456789ab.blob', ...inside.map((name) => `larder-format-2/${name}`)].map((name) =>
    join(directory, name),
  );
  for (const path of own) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, path);
  }
  const { cache } = await openCache(directory);
  await store(cache, ['small']);
  await store(cache, ['large'], LARGE);
  expect(await cache.clear()).toBe(2);
  await cache.flush();
  expect(await cache.verify({ repair: true })).toMatchObject({ orphans: [] });
  await store(cache, ['large'], LARGE);
  await cache.destroy();
  expect(filesIn(directory).sort()).toEqual(own.toSorted());
  expect(own.map((path) => readFileSync(path, 'utf8'))).toEqual(own);
});
