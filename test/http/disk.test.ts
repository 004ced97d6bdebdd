import { randomBytes } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiskLruCache } from '@larder/disk-cache';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { describe, expect, test } from 'vitest';
import { smallDisk } from '../support/small-disk.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { advance, bytes, cacheControl, FRESH, filesIn, openCache, setUp, text } from './support.js';

const onError = () => {};

describe('life cycle', () => {
  test.each([[undefined], [{ type: 'public' }], [{ ttl: 1000, type: 'shared' }]])(
    'open refuses %j',
    async (options) => {
      const opening = HttpResponseCache.open(options && { directory: temporaryFolder(), ...options });
      await expect(opening).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
    },
  );

  test('new points to open', () => {
    expect(() => new HttpResponseCache({ directory: temporaryFolder() })).toThrow(
      'await HttpResponseCache.open(options)',
    );
  });

  test('after a restart with the server gone, max-stale serves the copy', async () => {
    const directory = temporaryFolder();
    const { cache, server, get } = await setUp([FRESH], { directory });
    await get();
    await cache.close();
    await server.stop();
    advance(1000);
    const restarted = await openCache({ directory });
    await expect(restarted.fetch(server.url)).rejects.toThrow('fetch failed');
    expect(await text(restarted.fetch(server.url, cacheControl('max-stale')))).toBe('body 1');
  });

  test('stays within maxSize, and keeps what was used last', async () => {
    const { cache, server, get } = await setUp([{ ...FRESH, body: 'x'.repeat(10_000) }], { maxSize: 50_000 });
    for (let page = 0; page < 20; page++) {
      await get({}, `/${page}`);
      await get({}, '/favourite');
    }
    await cache.flush();
    expect(cache.maxSize).toBe(50_000);
    expect(cache.size).toBeGreaterThan(30_000);
    expect(cache.size).toBeLessThanOrEqual(50_000);
    const status = async (path) => (await cache.fetch(server.url + path, { cache: 'only-if-cached' })).status;
    expect([await status('/0'), await status('/19'), await status('/favourite')]).toEqual([504, 200, 200]);
  });

  test('clear forgets every response', async () => {
    const { cache, get } = await setUp([FRESH]);
    await get();
    await expect(cache.clear({ prefix: '/a' })).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
    expect(await get()).toBe('body 1');
    await cache.clear();
    expect([cache.size, await get()]).toEqual([0, 'body 2']);
  });

  test("destroy deletes the cache's files and no others", async () => {
    const directory = temporaryFolder();
    writeFileSync(join(directory, 'mine'), '');
    const { cache, get } = await setUp([FRESH], { directory });
    await get();
    await cache.destroy();
    expect(filesIn(directory).map(({ path }) => path)).toEqual([join(directory, 'mine')]);
  });

  test('a disposed cache refuses further calls', async () => {
    const { cache, get } = await setUp([FRESH]);
    await cache[Symbol.asyncDispose]();
    for (const call of [get, () => cache.flush(), () => cache.clear(), async () => cache.install()]) {
      await expect(call()).rejects.toMatchObject({ code: 'ERR_CACHE_CLOSED' });
    }
  });
});

describe('a bad disk only lowers the hit rate', () => {
  test('an unusable directory', async () => {
    const directory = join(temporaryFolder(), 'file');
    writeFileSync(directory, '');
    const { cache, get } = await setUp([FRESH], { directory, onError });
    expect([cache.isStub, typeof cache.stubReason]).toEqual([true, 'string']);
    expect([await get(), await get(), await get({ method: 'POST' })]).toEqual(['body 1', 'body 2', 'body 3']);
  });

  test('a full disk', async (context) => {
    const { folder } = smallDisk(context, 2 ** 20);
    const errors = [];
    const { cache, get } = await setUp([{ ...FRESH, body: 'x'.repeat(2 ** 21) }, FRESH], {
      directory: folder,
      onError: ({ code }) => errors.push(code),
    });
    expect(await get()).toHaveLength(2 ** 21);
    expect(errors).toContain('ERR_DISK_FULL');
    await cache.flush();
    expect([await get(), await get()]).toEqual(['body 2', 'body 2']);
  });

  test.each([10, 1_000_000])('a directory that vanishes, with bodies of %i bytes', async (size) => {
    const directory = join(temporaryFolder(), 'cache');
    const body = 'x'.repeat(size);
    const { cache, get } = await setUp([{ ...FRESH, body }], { directory, onError });
    await get();
    rmSync(directory, { recursive: true });
    for (const path of ['/', '/new', '/new', '/new']) expect(await get({}, path)).toHaveLength(size);
    expect(cache.hitCount).toBeGreaterThan(0);
  });

  test.each([
    ['a fresh response whose body is gone', 'http1-body-', undefined, [FRESH], 'body 2'],
    ['a 304 for a body that is gone', 'http1-body-', undefined, [{ etag: '"a"' }, { status: 304 }, {}], 'body 3'],
    ['a head that is not JSON', 'http1-url-', '[{', [FRESH], 'body 2'],
    ['a head of another shape', 'http1-url-', '[null, 1, {"status":200}]', [FRESH], 'body 2'],
  ])('%s', async (_, prefix, value, replies, expected) => {
    const directory = temporaryFolder();
    const { get } = await setUp(replies, { directory });
    await get();
    const disk = await DiskLruCache.open({ directory });
    for await (const key of disk.keys({ prefix })) await (value ? disk.set(key, value) : disk.remove(key));
    await disk.close();
    expect(await get()).toBe(expected);
  });

  describe('a large body that is damaged', () => {
    const body = randomBytes(3_000_000);

    async function damagedAt(position, later) {
      const directory = temporaryFolder();
      const context = await setUp([{ ...FRESH, body }, later], { directory, onError });
      await context.get();
      const { path, content } = filesIn(directory).find((file) => file.content.length >= body.length);
      content[position] ^= 1;
      writeFileSync(path, content);
      return () =>
        bytes(context.cache.fetch(context.server.url)).then((got) => [
          got.equals(body),
          context.server.requests.length,
        ]);
    }

    test.each([0, 2_500_000])('at byte %i is completed from the network, and stored again', async (position) => {
      const fetchIt = await damagedAt(position, { ...FRESH, body });
      expect(await fetchIt()).toEqual([true, 2]);
      expect(await fetchIt()).toEqual([true, 2]);
    });

    test.each([
      ['other bytes', randomBytes(body.length)],
      ['a shorter body', body.subarray(0, -1)],
      ['a longer body', Buffer.concat([body, Buffer.of(0)])],
    ])('is never completed with %s', async (_, changed) => {
      const fetchIt = await damagedAt(2_500_000, { ...FRESH, body: changed });
      await expect(fetchIt()).rejects.toThrow('terminated');
    });
  });
});
