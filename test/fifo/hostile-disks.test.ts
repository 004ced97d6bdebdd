import { execFile, execFileSync } from 'node:child_process';
import { rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { smallDisk } from '../support/small-disk.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { bytes, fill, namesIn, openCache, temporaryFiles, textOf } from './support/real.js';

const KIB = 1024;

test('a full disk fails the write alone, removal still works, and writes resume', async (context) => {
  const disk = smallDisk(context, 512 * KIB);
  const { cache, directory, state } = await openCache({ directory: disk.folder, maxSize: 300 * KIB });
  await fill(cache, { a: 100 * KIB, b: 100 * KIB, c: 1 });
  const ballast = join(disk.folder, 'ballast');
  const { bavail, bsize } = statfsSync(disk.folder);

  // Room for part of the file, then for the file but not its ticket, then for nothing.
  for (const [free, size] of [
    [8 * bsize, 250 * KIB],
    [bsize, 1],
    [0, 1],
  ]) {
    writeFileSync(ballast, bytes(bavail * bsize - free));
    await expect(cache.cache(bytes(size, 'y'), 'c')).rejects.toMatchObject({ code: 'ERR_DISK_FULL' });
    expect([await namesIn(cache), await textOf(cache, 'c'), temporaryFiles(state)]).toEqual([['a', 'b', 'c'], 'x', []]);
  }

  const { cache: reopened } = await openCache({ directory });
  expect(await reopened.remove('a')).toBe(true);
  await fill(cache, { d: 50 * KIB });
  rmSync(ballast);
  await fill(cache, { e: 200 * KIB });
  expect(await namesIn(reopened)).toEqual(['c', 'd', 'e']);
});

test('remove and clear work on a disk with no room even for the lock', async (context) => {
  const disk = smallDisk(context, 512 * KIB);
  const { cache } = await openCache({ directory: disk.folder });
  await fill(cache, { a: 1, b: 1, c: 1 });
  const leaveNoInodes = () => {
    const { files, ffree } = statfsSync(disk.folder);
    execFileSync('mount', ['-o', `remount,nr_inodes=${files - ffree}`, disk.folder]);
  };
  leaveNoInodes();
  await expect(fill(cache, { d: 1 })).rejects.toMatchObject({ code: 'ERR_DISK_FULL' });
  expect([await cache.remove('a'), await namesIn(cache)]).toEqual([true, ['b', 'c']]);
  leaveNoInodes();
  expect([await cache.clear(), await namesIn(cache)]).toEqual([2, []]);
});

test('a read-only folder opens and serves its files, and refuses changes', async (context) => {
  const disk = smallDisk(context, 512 * KIB);
  await fill((await openCache({ directory: disk.folder })).cache, { a: 3 });
  disk.remount('ro');
  const { cache } = await openCache({ directory: disk.folder });
  const refusal = { code: 'ERR_DISK', cause: { code: 'EROFS' } };
  await expect(fill(cache, { a: 1 })).rejects.toMatchObject(refusal);
  await expect(cache.remove('a')).rejects.toMatchObject(refusal);
  await expect(cache.clear()).rejects.toMatchObject(refusal);
  await expect(openCache({ directory: disk.folder, subdirectory: 'new' })).rejects.toMatchObject({ code: 'ERR_DISK' });
  expect([await namesIn(cache), await textOf(cache, 'a')]).toEqual([['a'], 'xxx']);
  disk.remount('rw');
  await fill(cache, { b: 1 });
  expect(await namesIn(cache)).toEqual(['a', 'b']);
});

test.skipIf(process.platform !== 'linux')(
  'thousands of calls at once succeed on 128 descriptors, leak none, and an unclosed cache lets the process end',
  async () => {
    const command = [process.execPath, join(import.meta.dirname, 'support', 'crowd.mjs'), temporaryFolder()];
    const { stdout } = await promisify(execFile)('sh', ['-c', 'ulimit -n 128 && exec "$@"', 'sh', ...command]);
    expect(JSON.parse(stdout)).toEqual({ calls: 2200, listed: 200, leaked: 0 });
  },
);
