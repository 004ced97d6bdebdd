// A small write that closely follows another does not look at the journal first. Here, all of them follow closely.
import { rmSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openIn } from '../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/dist/platform/platform.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { filesIn, numbered, openCache, readable, store } from './support/folder.js';

/** Opens a cache for which no time passes, and writes the first of a run. */
async function startRun(options = {}) {
  const directory = join(temporaryFolder(), 'cache');
  const platform = { ...nodePlatform, clock: { ...nodePlatform.clock, elapsed: () => 0 } };
  const cache = await openIn({ platform }, { directory, strict: true, onError: () => {}, ...options });
  onTestFinished(() => cache.close());
  await store(cache, ['first', 'second']);
  return { cache, directory };
}

const journalIn = (directory) => filesIn(directory, '.journal')[0];

test.for([
  ['the directory is removed', (directory) => rmSync(directory, { recursive: true })],
  ['the journal is deleted', (directory) => rmSync(journalIn(directory))],
  ['the journal is emptied', (directory) => truncateSync(journalIn(directory))],
  ['the journal is cut', (directory) => truncateSync(journalIn(directory), statSync(journalIn(directory)).size - 5)],
  ['the segment is deleted', (directory) => rmSync(filesIn(directory, '.segment')[0])],
])('a write just after %s survives a reopen', async ([, damage]) => {
  const { cache, directory } = await startRun();
  damage(directory);
  expect(await store(cache, ['next'])).toEqual(['next']);
  const { cache: reopened } = await openCache(directory);
  expect(await readable(reopened, ['next'])).toEqual(['next']);
});

test.for([1, 2000])('a write lands behind %d writes of another instance, and takes them in', async (count) => {
  const { cache, directory } = await startRun();
  const { cache: other } = await openCache(directory);
  const keys = numbered('k', count);
  await other.set('next', 'theirs');
  await store(other, keys, 50);
  expect(await store(cache, ['next'])).toEqual(['next']);
  for (const instance of [cache, other]) expect(await readable(instance, [...keys, 'next'])).toEqual([...keys, 'next']);
});

test('a write just after another appVersion has opened the cache stores nothing', async () => {
  const { cache, directory } = await startRun({ appVersion: 1 });
  const { cache: newer } = await openCache(directory, { appVersion: 2 });
  await store(newer, ['next']);
  expect(await cache.set('next', 'old')).toBe(false);
  expect([await readable(newer, ['first', 'next']), newer.count]).toEqual([['next'], 1]);
});

test('a write too long to read back at once is not acknowledged from a deleted journal', async () => {
  const { cache, directory } = await startRun();
  rmSync(journalIn(directory));
  // Its executor runs nothing, so the first instance's segment is not swept away yet.
  const { cache: other } = await openCache(directory, { executor: { execute() {} } });
  expect(await cache.set('next', 'value', { metadata: 'x'.repeat(2 ** 16 - 2) })).toBe(true);
  expect(String(await other.read('next'))).toBe('value');
});
