import { appendFileSync, cpSync, existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { DiskLruCache } from '@larder/disk-cache';
import { expect, type TestContext, test } from 'vitest';
import { smallDisk } from '../support/small-disk.js';
import { stampOf } from '../support/stamped-value.mjs';
import { temporaryFolder } from '../support/temporary-folder.js';
import { filesIn, LARGE, numbered, openCache, readable, store } from './support/folder.js';

const DISK_SIZE = 8 * 2 ** 20;
const PAGE = 4096;
const EARLIER = [...numbered('small', 1000), ...numbered('large', 6)];
/** Keeps upkeep from freeing any room. */
const idleExecutor = { execute: () => {} };

async function diskWithCache(context: TestContext) {
  const { folder, remount } = smallDisk(context, DISK_SIZE);
  const directory = join(folder, 'cache');
  const { cache } = await openCache(directory);
  await store(cache, EARLIER.slice(0, 1000));
  await store(cache, EARLIER.slice(1000), LARGE);
  await cache.set('empty', '');
  await cache.close();
  const filler = join(folder, 'filler');
  return {
    directory,
    remount,
    fill: () => expect(() => appendFileSync(filler, Buffer.alloc(DISK_SIZE))).toThrow('ENOSPC'),
    free: () => rmSync(filler),
  };
}

/** Uses up the journal's last page, so that not even a removal fits. */
async function fillJournal(cache: DiskLruCache, directory: string) {
  while (statSync(filesIn(directory, '.journal')[0]).size % PAGE !== 0) await cache.remove('absent');
}

/** The cache as a process would find it if all that use it were killed now. */
async function openCopy(directory: string) {
  const copy = temporaryFolder();
  cpSync(directory, copy, { recursive: true });
  return (await openCache(copy)).cache;
}

test('on a disk that something else keeps full, writes resolve false and at least half stays readable', async (context) => {
  const { directory, fill, free } = await diskWithCache(context);
  const givenUp: string[] = [];
  const { cache, errors } = await openCache(directory, {
    onEvict: ({ key, reason }) => givenUp.push(`${key} ${reason}`),
  });
  const sizeBefore = cache.size;
  for (let round = 0; round < 15; round++) {
    fill();
    expect(await cache.set('new', Buffer.alloc(2 * 2 ** 20))).toBe(false);
    await cache.trim();
  }
  expect(new Set(errors)).toEqual(new Set(['ERR_DISK_FULL']));
  expect(cache.size).toBeGreaterThanOrEqual(sizeBefore / 2);
  const kept = await readable(cache, EARLIER);
  const lost = EARLIER.filter((key) => !kept.includes(key)).concat((await cache.has('empty')) ? [] : 'empty');
  expect(givenUp.sort()).toEqual(lost.map((key) => `${key} disk-full`).sort());

  free();
  const later = numbered('later', 5);
  expect(await store(cache, later, LARGE)).toEqual(later);
  expect(await readable(await openCopy(directory), [...EARLIER, ...later])).toEqual([...kept, ...later]);
});

test.for(['small7', 'large2', 'empty'])('%s stays removed though the journal has no room', async (key, context) => {
  const { directory, fill } = await diskWithCache(context);
  const { cache } = await openCache(directory, { executor: idleExecutor });
  fill();
  await fillJournal(cache, directory);
  expect(await cache.remove(key)).toBe(true);
  expect(await cache.has(key)).toBe(false);

  const survivor = await openCopy(directory);
  expect(await survivor.read(key)).toBeUndefined();
  expect(await readable(survivor, EARLIER)).toEqual(EARLIER.filter((other) => other !== key));
});

test('a clear holds though the journal has no room', async (context) => {
  const { directory, fill } = await diskWithCache(context);
  const { cache } = await openCache(directory, { executor: idleExecutor });
  fill();
  await fillJournal(cache, directory);
  expect(await cache.clear()).toBe(EARLIER.length + 1);
  expect(await readable(await openCopy(directory), [...EARLIER, 'empty'])).toEqual([]);
});

test('a cache opens on a full disk and serves all it has; a failed write leaves no stale value', async (context) => {
  const { directory, fill } = await diskWithCache(context);
  fill();
  const { cache } = await openCache(directory, { executor: idleExecutor });
  expect(await readable(cache, EARLIER)).toEqual(EARLIER);
  expect(await cache.set('small3', Buffer.alloc(LARGE))).toBe(false);
  expect(await (await openCopy(directory)).read('small3')).toBeUndefined();
});

test('on a full disk, runs that only read give up no entry', async (context) => {
  const { directory, fill } = await diskWithCache(context);
  fill();
  for (let run = 0; run < 2; run++) {
    const { cache, errors } = await openCache(directory);
    expect(await readable(cache, EARLIER)).toEqual(EARLIER);
    await cache.close();
    expect(errors).toContain('ERR_DISK_FULL');
  }
});

test.for([20_000, LARGE])(
  'a cache too large for its disk goes on taking values of %d bytes',
  async (length, context) => {
    const { cache } = await openCache(smallDisk(context, DISK_SIZE).folder);
    const keys = numbered('k', Math.ceil((4 * DISK_SIZE) / length));
    const taken = await store(cache, keys, length);
    expect(taken.length).toBeGreaterThan(0.6 * keys.length);
    expect(taken.length).toBeLessThan(keys.length);
    await cache.trim();
    expect(await readable(cache, keys)).toHaveLength(cache.count);
    expect(await readable(cache, taken.slice(-3))).toEqual(taken.slice(-3));
  },
);

test('a read-only cache serves reads, refuses changes, and takes them again once it may', async (context) => {
  const { directory, remount } = await diskWithCache(context);
  remount('ro');
  const { cache, errors } = await openCache(directory);
  expect(await readable(cache, EARLIER)).toEqual(EARLIER);
  expect([await store(cache, ['new']), await store(cache, ['new'], LARGE)]).toEqual([[], []]);
  expect([await cache.remove('small1'), await cache.has('small1')]).toEqual([false, false]);
  await cache.flush();
  expect(new Set(errors)).toEqual(new Set(['ERR_DISK']));

  remount('rw');
  expect(await store(cache, ['new'])).toEqual(['new']);
  await cache.flush();
  expect(await readable(await openCopy(directory), ['small0', 'small1', 'new'])).toEqual(['small0', 'new']);
});

test.for(['small7', 'large2'])(
  'a read-only cache gives a lease of %s, and releasing it harms nothing',
  async (key, context) => {
    const { directory, remount } = await diskWithCache(context);
    remount('ro');
    const { cache } = await openCache(directory);
    const [first, second] = [await cache.lease(key), await cache.lease(key)];
    await first?.release();
    const path = second?.path as string;
    expect(stampOf(readFileSync(path))).toBe(key);
    await second?.release();
    expect([!path.startsWith(directory) && existsSync(path), await readable(cache, [key])]).toEqual([false, [key]]);
  },
);

test('a read-only directory without a cache gives a stub', async (context) => {
  const { folder, remount } = smallDisk(context, DISK_SIZE);
  remount('ro');
  const { cache, errors } = await openCache(folder, { strict: false });
  expect([cache.isStub, await cache.set('a', 'x'), errors]).toEqual([true, false, ['ERR_UNUSABLE_DIRECTORY']]);
  expect(cache.stubReason).toContain('EROFS');
});
