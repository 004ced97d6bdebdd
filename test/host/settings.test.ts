import { mkdirSync, readdirSync } from 'node:fs';
import { FifoCache } from '@larder/fifo-cache';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { checkLimit } from '../../packages/fifo-cache/dist/arguments.js';
import { openCache, withCode } from '../disk-cache/support.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { CACHES } from './support/caches.js';

describe('sizes', () => {
  test.each([
    [0.1 * 2 ** 30, 107_374_182],
    ['500000', 500_000],
    [' 12 bytes\n', 12],
    ['500MB', 5e8],
    ['1.1kb', 1100],
    ['1.5 GiB', 1.5 * 2 ** 30],
    ['.5k', 512],
    ['2Ti', 2 ** 41],
    ['Infinity', Infinity],
  ])('%j is %d bytes in both caches', async (maxSize, bytes) => {
    expect([(await openCache({ maxSize })).cache.maxSize, checkLimit(maxSize)]).toEqual([bytes, bytes]);
  });

  test.each([0.5, '', '0', '-1', '1.000', '1.5b', '1,5GB', '1e6', '5 parsecs', '9999999TB', null, [5]])(
    '%j is refused by both',
    async (maxSize) => {
      await expect(openCache({ maxSize, strict: true })).rejects.toMatchObject(withCode('ERR_INVALID_LIMIT', /500MB/));
      expect(() => checkLimit(maxSize)).toThrow('500MB');
    },
  );

  test('setLimits takes text and fractions', async () => {
    const { cache } = await openCache({ maxFileCount: '10' });
    expect(cache.maxFileCount).toBe(10);
    await cache.setLimits({ maxSize: '1kB', maxFileCount: 2.9 });
    await expect(cache.setLimits({ maxFileCount: '1k' })).rejects.toMatchObject({ code: 'ERR_INVALID_LIMIT' });
    expect([cache.maxSize, cache.maxFileCount]).toEqual([1000, 2]);
  });

  test('FifoCache takes text for its limit and for the size of a file', async () => {
    await using cache = await FifoCache.open({ directory: temporaryFolder(), maxSize: '1kB' });
    await expect(cache.cache(Buffer.alloc(1001), 'a')).rejects.toMatchObject({ code: 'ERR_FILE_TOO_LARGE' });
    await cache.setSize('1KiB');
    await expect(cache.cache(Buffer.alloc(1001), 'a', '1000')).rejects.toMatchObject({ code: 'ERR_SIZE_MISMATCH' });
    expect(await cache.cache(Buffer.alloc(1001), 'a', '1001')).toBe(await cache.retrieve('a'));
  });
});

test('times may be text, for the cache and for one write', async () => {
  const { cache } = await openCache({ ttl: '7d' });
  const lifetimes = [];
  for (const ttl of [undefined, '60000', '90s', '1.5 h', 'Infinity']) {
    await cache.set('k', 'v', { ttl });
    const { createdAt, expiresAt } = await cache.info('k');
    lifetimes.push(expiresAt && expiresAt - createdAt);
  }
  expect(lifetimes).toEqual([7 * 864e5, 60_000, 90_000, 54e5, undefined]);
  for (const ttl of ['', '0s', '1y', '5MB']) {
    await expect(cache.set('k', 'v', { ttl })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /ttl.*'90s'/));
  }
});

test('an unknown policy is refused', async () => {
  await expect(openCache({ policy: 'lfu' })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /scan-resistant/));
});

function watchWarnings() {
  const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => emitWarning.mockRestore());
  return () => emitWarning.mock.calls.map(([message]) => String(message).match(/(?<=")\w+(?=")/g));
}

test('each call warns of its own unknown options, and of no known one', async () => {
  const warnings = watchWarnings();
  const { cache } = await openCache();
  await cache.set('k', 'v', { ttl: 1000, metadata: 1, tags: [], tag: 'a' });
  await (await cache.edit('k', { keepReadable: true, keepreadable: true })).get().abort();
  (await cache.get('k', { start: 0, ends: 1 })).get().destroy();
  await cache.setLimits({ maxCount: 1 });
  await cache.verify({ repare: true });
  expect(warnings().map(([, nearest]) => nearest)).toEqual(['tags', 'keepReadable', 'end', 'maxFileCount', 'repair']);
});

describe.each(CACHES)('$name', ({ open }) => {
  test('works with an unknown option, and warns of it once', async () => {
    const warnings = watchWarnings();
    await open({ maxsize: 1, dir: 'x', unset: undefined });
    expect(await (await open({ maxsize: 1 })).put('k', Buffer.from('value'))).toBe(true);
    expect(warnings()).toEqual([
      ['maxsize', 'maxSize'],
      ['dir', 'directory'],
    ]);
  });

  test.each([770, 755, 0o660, 0o1777, 0o700 + 0.5, 'rwx', '', null])('refuses the mode %j', async (mode) => {
    await expect(open({ mode })).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  });

  function enterEmptyFolders() {
    const [home, cwd, before] = [temporaryFolder(), temporaryFolder(), process.cwd()];
    for (const variable of ['HOME', 'USERPROFILE']) vi.stubEnv(variable, home);
    process.chdir(cwd);
    onTestFinished(() => {
      vi.unstubAllEnvs();
      process.chdir(before);
    });
    return { home, cwd };
  }

  test('takes ~/ for the home folder, even beside a folder named ~ without a cache', async () => {
    const { home, cwd } = enterEmptyFolders();
    mkdirSync('~/cache', { recursive: true });
    await open({ directory: '~/cache' });
    await open({ directory: '~other' });
    expect([readdirSync(home), readdirSync(cwd), readdirSync('~/cache')]).toEqual([['cache'], ['~', '~other'], []]);
  });

  test('goes on using a cache under a folder named ~', async () => {
    const { home } = enterEmptyFolders();
    await (await open({ directory: './~/cache' })).put('k', Buffer.from('old'));
    expect([String(await (await open({ directory: '~/cache' })).get('k')), readdirSync(home)]).toEqual(['old', []]);
  });
});
