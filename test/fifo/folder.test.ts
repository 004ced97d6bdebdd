import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { FifoCache } from '@larder/fifo-cache';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { bytes, fill, namesIn, openCache, temporaryFiles, textOf } from './support/real.js';

const onLinux = test.skipIf(process.platform !== 'linux');

describe('where the files go', () => {
  test('a directory may be a file URL, and need not exist', async () => {
    const directory = join(temporaryFolder(), 'a b', 'c');
    await using cache = await FifoCache.open({ directory: pathToFileURL(directory), subdirectory: 'My documents' });
    expect(dirname(await cache.cache(bytes(1), 'a'))).toBe(join(directory, 'My documents'));
  });

  onLinux("a name picks the user's cache folder", async () => {
    const home = temporaryFolder();
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('HOME', home);
    for (const [variable, base] of [
      [join(home, 'xdg'), 'xdg'],
      ['relative', '.cache'],
    ]) {
      vi.stubEnv('XDG_CACHE_HOME', variable);
      await using cache = await FifoCache.open({ name: 'viewer' });
      expect(dirname(await cache.cache(bytes(1), 'a'))).toBe(join(home, base, 'viewer', 'managed'));
    }
  });

  test.each([
    [undefined],
    [{}],
    [{ directory: '' }],
    [{ directory: null }],
    [{ name: '' }],
    [{ name: 'a', directory: 'b' }],
  ])('the options %o are refused', (options) =>
    expect(FifoCache.open(options as never)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' }),
  );

  test('a missing directory is told apart from a directory with a name', async () => {
    const usage = 'await FifoCache.open({ directory })';
    for (const options of ['folder', { dir: 'folder' }]) await expect(FifoCache.open(options)).rejects.toThrow(usage);
    expect(() => new FifoCache({ directory: temporaryFolder() })).toThrow(usage);
    await expect(FifoCache.open({ name: 'a', directory: 'b' })).rejects.toThrow('not both');
  });

  test('a directory that cannot be made is an error', async () => {
    const directory = join(temporaryFolder(), 'file');
    writeFileSync(directory, 'mine');
    await expect(openCache({ directory })).rejects.toMatchObject({ code: 'ERR_DISK' });
  });

  test('a subdirectory cannot lead outside, by its name or as a link', async () => {
    const root = temporaryFolder();
    const outside = join(root, 'outside');
    mkdirSync(outside);
    const { cache, directory } = await openCache({ directory: join(root, 'cache') });
    symlinkSync(outside, join(directory, 'link'), 'junction');
    for (const subdirectory of ['', '.', '..', '.. ', '../outside', '..\\outside', outside, 'C:x', 'a\0', 'link']) {
      const refusal = { code: 'ERR_INVALID_SUBDIRECTORY' };
      await expect(openCache({ directory, subdirectory })).rejects.toMatchObject(refusal);
      await expect(cache.setSubdirectory(subdirectory)).rejects.toMatchObject(refusal);
    }
    expect([readdirSync(root).sort(), readdirSync(outside)]).toEqual([['cache', 'outside'], []]);
  });

  onLinux('all that the cache makes is private, and its folder is tagged', async () => {
    const root = temporaryFolder();
    const { cache, folder } = await openCache({ directory: join(root, 'new') });
    await fill(cache, { a: 1 });
    for (const path of readdirSync(root, { recursive: true, encoding: 'utf8' })) {
      const stats = statSync(join(root, path));
      expect([path, stats.mode & 0o777]).toEqual([path, stats.isFile() ? 0o600 : 0o700]);
    }
    expect(readFileSync(join(folder, 'CACHEDIR.TAG'), 'utf8')).toMatch(
      /^Signature: 8a477f597d28d172789f06886806bc55\n/,
    );
  });
});

describe('setSubdirectory', () => {
  test('refuses while the folder holds or receives files', async () => {
    const { cache, directory } = await openCache();
    const refusal = { code: 'ERR_SUBDIRECTORY_IN_USE', message: expect.stringContaining('clear()') };
    const source = new PassThrough();
    const writing = cache.cache(source, 'a');
    await expect(cache.setSubdirectory('other')).rejects.toMatchObject(refusal);
    source.end('a');
    await writing;
    await expect(cache.setSubdirectory('other')).rejects.toMatchObject(refusal);
    await cache.setSubdirectory('managed');
    expect([await namesIn(cache), readdirSync(directory)]).toEqual([['a'], ['managed']]);
  });

  test('switches in call order, and applies the limit to what it finds', async () => {
    const { cache: earlier, directory, folder } = await openCache({ subdirectory: 'other' });
    await fill(earlier, { a: 6, b: 6 });
    const { cache } = await openCache({ directory, maxSize: 10 });
    await fill(cache, { old: 1 });
    const [, , found, path] = await Promise.all([
      cache.clear(),
      cache.setSubdirectory('other'),
      cache.retrieve('a'),
      cache.cache(bytes(1), 'c'),
    ]);
    expect([found, dirname(path), await namesIn(cache)]).toEqual([undefined, folder, ['b', 'c']]);
  });
});

describe('outsiders', () => {
  test.each([
    '.',
    'managed',
    'managed/.larder-fifo-1',
    'managed/.larder-fifo-1/tickets',
    'managed/.larder-fifo-1/turns',
  ])('caching goes on within the limit after %s is deleted', async (deleted) => {
    const { cache, directory, folder } = await openCache({ maxSize: 10 });
    await fill(cache, { a: 6 });
    rmSync(join(directory, deleted), { recursive: true });
    if (!existsSync(folder)) expect([await cache.retrieve('a'), await cache.list()]).toEqual([undefined, []]);
    await fill(cache, { b: 6 });
    expect([await cache.retrieve('a'), existsSync(join(folder, 'CACHEDIR.TAG'))]).toEqual([undefined, true]);
    expect(await namesIn((await openCache({ directory })).cache)).toEqual(['b']);
  });

  test('a write whose folder is deleted half-way fails, and publishes no tail', async () => {
    const { cache, folder } = await openCache();
    async function* source() {
      yield 'head';
      rmSync(folder, { recursive: true });
      await fill(cache, { b: 1 });
      yield 'tail';
    }
    await expect(cache.cache(source(), 'a')).rejects.toMatchObject({ code: 'ERR_DISK' });
    expect(await namesIn(cache)).toEqual(['b']);
  });

  test('files that the cache did not make are never counted or deleted, lookalikes included', async () => {
    const { cache, directory, folder, state } = await openCache({ maxSize: 10 });
    const path = await cache.cache(bytes(10), 'a.pdf');
    const theirs = [
      ...[join(directory, 'notes'), join(folder, 'a.pdf'), join(folder, `a-${'0'.repeat(40)}.pdf`)],
      ...[`${path}.bak`, path.replace(/pdf$/, 'txt')],
      ...['tickets', 'staging', 'turns'].map((name) => join(state, name, '.DS_Store')),
    ];
    for (const file of theirs) writeFileSync(file, 'more than the limit');
    const { cache: second } = await openCache({ directory, maxSize: 10 });
    expect(await namesIn(second)).toEqual(['a.pdf']);
    await fill(second, { b: 10 });
    expect(await second.clear()).toBe(1);
    await second.setSubdirectory('other');
    expect(theirs.filter((file) => !existsSync(file))).toEqual([]);
  });

  test("a folder that held somebody's files first is not tagged out of their backups", async () => {
    const directory = temporaryFolder();
    mkdirSync(join(directory, 'managed'));
    writeFileSync(join(directory, 'managed', 'thesis.tex'), 'mine');
    const { folder } = await openCache({ directory });
    expect(readdirSync(folder).sort()).toEqual(['.larder-fifo-1', 'thesis.tex']);
  });

  test.each(['', '\0\0\0', 'null', '{"name":"other"}'])(
    'a ticket damaged to %j costs only its line of the list',
    async (text) => {
      const { cache, state } = await openCache({ maxSize: 10 });
      await fill(cache, { a: 5, b: 5 });
      writeFileSync(join(state, 'tickets', readdirSync(join(state, 'tickets')).sort()[0]), text);
      expect([await namesIn(cache), await textOf(cache, 'a')]).toEqual([['b'], 'xxxxx']);
      await fill(cache, { c: 5 });
      expect([await namesIn(cache), await cache.retrieve('a')]).toEqual([['b', 'c'], undefined]);
    },
  );
});

describe('leftovers', () => {
  test('from another host are swept after a day', async () => {
    const { directory, state } = await openCache();
    const [fresh, old] = ['1', '2'].map((digit) => join('staging', `elsewhere-1-1.${digit.repeat(16)}.data`));
    for (const path of [fresh, old]) writeFileSync(join(state, path), 'half');
    utimesSync(join(state, old), 0, Date.now() / 1000 - 25 * 3600);
    await openCache({ directory });
    expect(temporaryFiles(state)).toEqual([fresh]);
  });

  onLinux("are swept though their process id is in use again, and a live writer's never are", async () => {
    const { cache, directory, state } = await openCache();
    async function* source() {
      yield 'half';
      const [live] = temporaryFiles(state);
      utimesSync(join(state, live), 0, 0);
      writeFileSync(join(state, live.replace(/-\d+\./, '-1.')), 'from an earlier process');
      expect(temporaryFiles(state)).toHaveLength(2);
      await openCache({ directory });
      expect(temporaryFiles(state)).toEqual([live]);
    }
    await cache.cache(source(), 'a');
    expect(await textOf(cache, 'a')).toBe('half');
  });
});
