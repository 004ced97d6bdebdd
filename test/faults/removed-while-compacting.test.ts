import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openIn } from '../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/dist/platform/platform.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { openCache, readable, store } from './support/folder.js';

/** An instance that falls asleep just before it makes the first file of a generation. */
function sleeperAt(generation: number, directory: string) {
  let fallAsleep = () => {};
  let wake = () => {};
  const asleep = new Promise<void>((resolve) => {
    fallAsleep = resolve;
  });
  const woken = new Promise<void>((resolve) => {
    wake = resolve;
  });
  const open: typeof nodePlatform.fs.open = async (path, mode) => {
    if (basename(dirname(path)) === 'journal' && basename(path).startsWith(`${generation}-`)) {
      fallAsleep();
      await woken;
    }
    return nodePlatform.fs.open(path, mode);
  };
  const platform = { ...nodePlatform, fs: { ...nodePlatform.fs, open } };
  const opened = openIn({ platform }, { directory, strict: true, onError: () => {} });
  onTestFinished(async () => (await opened).close());
  return { opened, asleep, wake };
}

test('a compactor that slept through the removal of the directory starts no second journal in the new one', async () => {
  const directory = join(temporaryFolder(), 'cache');
  const compactor = sleeperAt(1, directory);
  const old = await compactor.opened;
  for (let i = 0; i < 30; i++) await old.set('dead', '', { metadata: 'x'.repeat(50_000) });
  const flushed = old.flush();
  await compactor.asleep;

  rmSync(directory, { recursive: true });
  const newcomer = sleeperAt(0, directory);
  await newcomer.asleep;
  compactor.wake();
  await flushed;
  newcomer.wake();
  const fresh = await newcomer.opened;

  expect([await store(old, ['old']), await store(fresh, ['fresh'])]).toEqual([['old'], ['fresh']]);
  const { cache: reopened } = await openCache(directory);
  for (const cache of [reopened, old, fresh]) expect(await readable(cache, ['old', 'fresh'])).toEqual(['old', 'fresh']);
});
