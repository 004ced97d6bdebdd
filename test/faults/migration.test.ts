import { readdirSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { smallDisk } from '../support/small-disk.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { startChild, until } from './support/child.js';
import { filesIn, LARGE, openCache, readable, SMALL, store } from './support/folder.js';

async function startRelease(directory: string, lengths: Record<string, number>) {
  const release = startChild('released.mjs', { directory, lengths });
  await until('the release has filled the cache', () => release.output() !== '');
  return release;
}

test('a process of the release that is still open serves nothing removed since, and harms nothing', async () => {
  const directory = temporaryFolder();
  const lengths = { small: SMALL, large: LARGE, 'small-removed': SMALL, 'large-removed': LARGE };
  const release = await startRelease(directory, lengths);
  const { cache, errors } = await openCache(directory);
  expect([await cache.remove('small-removed'), await cache.remove('large-removed')]).toEqual([true, true]);
  await store(cache, ['new']);

  release.child.stdin.end();
  expect(await release.ended).toBe(0);
  const { stamps, stored } = JSON.parse(release.output().split('\n')[1]);
  expect({ small: 'small', large: 'large' }).toMatchObject(stamps);
  expect(stored).toEqual([false, false]);
  await cache.close();
  const { cache: reopened } = await openCache(directory);
  expect(await readable(reopened, [...Object.keys(lengths), 'new', 'late'])).toEqual(['small', 'large', 'new']);
  expect([readdirSync(directory), errors]).toEqual([['larder-format-2'], []]);
});

test('a cache that takes most of its disk is served read-only, and then migrated in place', async (context) => {
  const { folder, remount } = smallDisk(context, 8 * 2 ** 20);
  const lengths = { small: SMALL, first: 3_500_000, second: 3_500_000 };
  const release = await startRelease(folder, lengths);
  release.child.kill('SIGKILL');
  await release.ended;
  const inodes = () => filesIn(folder, '.blob').map((path) => statSync(path).ino);
  const before = inodes();

  for (const [access, root] of [
    ['ro', 'larder-format-1'],
    ['rw', 'larder-format-2'],
  ] as const) {
    remount(access);
    const { cache } = await openCache(folder);
    expect(await readable(cache, Object.keys(lengths))).toEqual(Object.keys(lengths));
    await cache.close();
    expect([readdirSync(folder), inodes()]).toEqual([[root], before]);
  }
});
