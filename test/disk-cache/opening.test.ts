import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { DiskLruCache, OptionalStream } from '@larder/disk-cache';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { bytes, filesIn, keysOf, MiB, openCache, text, withCode } from './support.js';

describe('opening', () => {
  it('has the documented defaults', async () => {
    const { cache, directory } = await openCache();
    expect([cache.maxSize, cache.maxFileCount, cache.keyFormat]).toEqual([256 * MiB, 1_000_000, 'strict']);
    expect([cache.isStub, cache.stubReason, cache.directory]).toEqual([false, undefined, directory]);
  });

  it('takes a file URL, and makes missing folders', async () => {
    const directory = join(temporaryFolder(), 'a b', 'ü#');
    const { cache } = await openCache({ directory: pathToFileURL(directory) });
    await cache.set('k', 'v');
    expect(await text((await openCache({ directory })).cache, 'k')).toBe('v');
  });

  it("picks the user's cache folder for a name", async () => {
    const home = temporaryFolder();
    for (const variable of ['XDG_CACHE_HOME', 'LOCALAPPDATA', 'HOME']) vi.stubEnv(variable, home);
    onTestFinished(() => vi.unstubAllEnvs());
    const { cache } = await openCache({ name: 'my-app', directory: undefined });
    const expected = { darwin: ['Library', 'Caches', 'my-app'], win32: ['my-app', 'Cache'] }[process.platform];
    expect(cache.directory).toBe(join(home, ...(expected ?? ['my-app'])));
  });

  it.skipIf(process.platform === 'win32')('keeps its folders and files private', async () => {
    const { cache, directory } = await openCache({ directory: join(temporaryFolder(), 'new') });
    await cache.set('small', 'v');
    await cache.set('large', bytes(MiB));
    await cache.lease('small');
    const modes = filesIn(directory).map((path) => [statSync(path).mode & 0o777, statSync(dirname(path)).mode & 0o777]);
    expect(modes).toEqual(Array(5).fill([0o600, 0o700]));
    expect(statSync(directory).mode & 0o777).toBe(0o700);
  });

  it("keeps backups out of its own folder, not out of the user's", async () => {
    const { directory } = await openCache();
    expect(readdirSync(directory)).toEqual(['larder-format-2']);
    const tag = readFileSync(join(directory, 'larder-format-2', 'CACHEDIR.TAG'), 'utf8');
    expect(tag).toMatch(/^Signature: 8a477f597d28d172789f06886806bc55\n/);
  });

  it.each([
    [{ keyFormat: 'loose' }, /keyFormat must be 'strict' or 'any'/],
    [{ durability: true }, /durability/],
    [{ ttl: 0 }, /ttl must be a positive/],
    [{ ttl: 'soon' }, /ttl/],
    [{ executor: {} }, /execute/],
    [{ onError: 'log' }, /onError must be a function/],
    [{ appVersion: {} }, /appVersion/],
    [{ name: 'app' }, /either directory or name/],
    [{ name: '../up', directory: undefined }, /name must/],
    [{ name: '..', directory: undefined }, /name must/],
  ])('rejects %j', async (options, message) => {
    await expect(openCache(options)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', message));
  });

  it('rejects a missing options object, and new', async () => {
    await expect(DiskLruCache.open()).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /options/));
    await expect(DiskLruCache.open('folder')).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /options/));
    expect(() => new DiskLruCache({})).toThrow(/DiskLruCache.open/);
  });
});

describe('a stub', () => {
  const aFile = () => {
    const path = join(temporaryFolder(), 'file');
    writeFileSync(path, 'mine');
    return path;
  };
  const newerFormat = () => {
    const directory = temporaryFolder();
    mkdirSync(join(directory, 'larder-format-3'));
    return directory;
  };

  it.each([
    ['a null directory', () => ({ directory: null }), 'ERR_UNUSABLE_DIRECTORY', /directory/],
    ['an empty path', () => ({ directory: '' }), 'ERR_UNUSABLE_DIRECTORY', /directory/],
    ['a web URL', () => ({ directory: new URL('http://localhost/') }), 'ERR_UNUSABLE_DIRECTORY', /file URL/],
    ['a file as directory', () => ({ directory: aFile() }), 'ERR_UNUSABLE_DIRECTORY', /cannot be used/],
    ['a newer format', () => ({ directory: newerFormat() }), 'ERR_NEWER_FORMAT', /newer format 3/],
    ['maxSize 0', () => ({ maxSize: 0 }), 'ERR_INVALID_LIMIT', /maxSize/],
    ['maxSize NaN', () => ({ maxSize: Number.NaN }), 'ERR_INVALID_LIMIT', /maxSize/],
    ['maxSize in words', () => ({ maxSize: 'plenty' }), 'ERR_INVALID_LIMIT', /maxSize/],
    ['maxFileCount 0.5', () => ({ maxFileCount: 0.5 }), 'ERR_INVALID_LIMIT', /maxFileCount/],
    ['maxFileCount -1', () => ({ maxFileCount: -1 }), 'ERR_INVALID_LIMIT', /maxFileCount/],
  ])('comes of %s, unless strict', async (_, options, code, reason) => {
    const { cache, errors } = await openCache(options());
    expect(cache.isStub).toBe(true);
    expect(cache.stubReason).toMatch(reason);
    expect(errors).toMatchObject([{ code }]);
    await expect(openCache({ ...options(), strict: true })).rejects.toMatchObject(withCode(code, reason));
  });

  it('misses, stores nothing, and still checks keys', async () => {
    const { cache } = await openCache({ directory: null });
    const source = Readable.from(['a', 'b']);
    expect([await cache.set('k', 'v'), await cache.set('k', source), await cache.setFile('k', aFile())]).toEqual([
      false,
      false,
      false,
    ]);
    expect(source.readableEnded).toBe(true);
    expect([(await cache.edit('k')).isPresent(), (await cache.get('k')).isPresent()]).toEqual([false, false]);
    expect([await cache.read('k'), await cache.info('k'), await cache.lease('k')]).toEqual(Array(3).fill(undefined));
    expect([await cache.has('k'), await cache.remove('k'), await cache.clear()]).toEqual([false, false, 0]);
    expect([await keysOf(cache), cache.size, cache.count, (await cache.verify()).checked]).toEqual([[], 0, 0, 0]);
    await expect(cache.read('NO')).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
  });

  it('deletes nothing', async () => {
    const { cache, directory } = await openCache();
    await cache.set('k', 'v');
    const stub = (await openCache({ directory, maxSize: -1, appVersion: 2 })).cache;
    await Promise.all([stub.clear(), stub.trim(), stub.flush(), stub.verify({ repair: true })]);
    await stub.destroy();
    expect(await text(cache, 'k')).toBe('v');
  });

  it('leaves a newer format untouched', async () => {
    const { cache, directory } = await openCache({ directory: newerFormat() });
    await cache.destroy();
    expect(readdirSync(directory, { recursive: true })).toEqual(['larder-format-3']);
  });

  it('is not made by infinite limits', async () => {
    const { cache } = await openCache({ maxSize: Infinity, maxFileCount: Infinity });
    expect(await cache.set('k', 'v')).toBe(true);
  });
});

describe('appVersion', () => {
  it('keeps entries under the same value, or under none', async () => {
    const { cache, directory } = await openCache({ appVersion: 1 });
    await cache.set('k', 'v');
    for (const appVersion of [1, '1', undefined]) {
      expect(await text((await openCache({ directory, appVersion })).cache, 'k')).toBe('v');
    }
  });

  it.each([['old'], [undefined]])('empties the cache, and shuts out instances still on %s', async (appVersion) => {
    const { cache: old, directory } = await openCache({ appVersion });
    await old.set('k', 'old');
    await old.set('large', bytes(MiB));
    const edit = (await old.edit('edited')).get();
    await new Promise((resolve) => edit.write(bytes(MiB), resolve));

    const { cache } = await openCache({ directory, appVersion: 'new' });
    expect([cache.count, filesIn(directory, '.blob')]).toEqual([0, []]);
    await cache.set('k', 'new');
    expect([await old.read('k'), old.count, await keysOf(old)]).toEqual([undefined, 0, []]);
    expect([await old.set('k', 'x'), await old.set('k', bytes(MiB)), await edit.commit()]).toEqual([
      false,
      false,
      false,
    ]);
    expect([await old.remove('k'), await old.clear()]).toEqual([false, 0]);
    await old.close();
    expect([await keysOf(cache), await text(cache, 'k')]).toEqual([['k'], 'new']);
  });
});

describe('closing', () => {
  it('is safe to repeat, and makes every later call reject', async () => {
    const { cache } = await openCache();
    await Promise.all([cache.close(), cache.close()]);
    await cache.close();
    const calls = [
      ...['read', 'get', 'edit', 'lease', 'has', 'info', 'remove'].map((call) => cache[call]('k')),
      ...['clear', 'trim', 'flush', 'verify'].map((call) => cache[call]()),
      cache.set('k', 'v'),
      cache.setFile('k', 'file'),
      cache.setLimits({ maxSize: 1 }),
      keysOf(cache),
    ];
    const codes = (await Promise.allSettled(calls)).map(({ reason }) => reason?.code);
    expect(codes).toEqual(Array(15).fill('ERR_CACHE_CLOSED'));
  });

  it('finishes the writes that were called before it', async () => {
    const { cache, directory } = await openCache();
    const writes = [cache.set('small', 'v'), cache.set('large', bytes(3 * MiB))];
    await cache.close();
    expect(await Promise.all(writes)).toEqual([true, true]);
    expect((await openCache({ directory })).cache.count).toBe(2);
  });

  it('comes with await using', async () => {
    const directory = temporaryFolder();
    let escaped = null;
    {
      await using cache = await DiskLruCache.open({ directory });
      escaped = cache;
    }
    await expect(escaped.has('k')).rejects.toMatchObject(withCode('ERR_CACHE_CLOSED'));
  });

  it('with destroy, deletes its own files and no others', async () => {
    const { cache, directory } = await openCache();
    writeFileSync(join(directory, 'notes.txt'), 'mine');
    await cache.set('small', 'v');
    await cache.set('large', bytes(MiB));
    await cache.destroy();
    await cache.destroy();
    expect(readdirSync(directory)).toEqual(['notes.txt']);
    await expect(cache.read('small')).rejects.toMatchObject(withCode('ERR_CACHE_CLOSED'));
  });

  it('with destroy, works after close too', async () => {
    const { cache, directory } = await openCache();
    await cache.close();
    await cache.destroy();
    expect(existsSync(join(directory, 'larder-format-2'))).toBe(false);
  });
});

describe('OptionalStream', () => {
  it('holds a stream or none', () => {
    const stream = Readable.from([]);
    const [present, absent] = [OptionalStream.of(stream), OptionalStream.absent()];
    expect([present.isPresent(), absent.isPresent(), absent.orUndefined()]).toEqual([true, false, undefined]);
    expect(present.get()).toBe(stream);
    expect(present.orUndefined()).toBe(stream);
    expect(() => absent.get()).toThrow(expect.objectContaining(withCode('ERR_ABSENT', /isPresent/)));
    expect(() => OptionalStream.of(null)).toThrow(expect.objectContaining(withCode('ERR_INVALID_ARGUMENT')));
  });
});
