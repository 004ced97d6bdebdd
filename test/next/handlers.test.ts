// The handlers by themselves. test/frameworks runs them in Next.
import { mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { DiskLruCache } from '@larder/disk-cache';
import { createCacheHandler, createUseCacheHandler } from '@larder/disk-cache/next';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';

const PAGE = { kind: 'APP_PAGE' };
const page = (html, tags = 'tag') => ({ ...PAGE, html, headers: { 'x-next-cache-tags': tags } });
const ignore = () => {};

/** The files of a build with one prerendered page, `/built`, made at `time`. */
function build(id = 'RandomBuildId12345678', time = Date.now() - 3_600_000) {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'server', 'app'), { recursive: true });
  const files = {
    BUILD_ID: id,
    'secret.html': 'outside',
    'secret.rsc': '',
    'server/app/built.html': 'prerendered',
    'server/app/built.rsc': 'payload',
    'server/app/built.meta': JSON.stringify({ headers: { 'x-next-cache-tags': 'tag' } }),
  };
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(folder, name), content);
    utimesSync(join(folder, name), time / 1000, time / 1000);
  }
  return join(folder, 'server');
}

/** Like a server, it makes a handler for each request. */
function server(directory, serverDistDir, options = {}) {
  const Handler = createCacheHandler({ directory, onError: ignore, ...options });
  const request = (_requestHeaders = {}) => new Handler({ serverDistDir, _requestHeaders });
  return {
    request,
    html: async (key) => (await request().get(key, PAGE))?.value.html,
    set: (key, html, tags) => request().set(key, page(html, tags), {}),
    revalidate: (tags, durations) => request().revalidateTag(tags, durations),
  };
}

function twoServers(options) {
  const [directory, built] = [temporaryFolder(), build()];
  return { directory, built, a: server(directory, built, options), b: server(directory, built, options) };
}

function moveClock(milliseconds) {
  const now = Date.now;
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => now() + milliseconds);
  onTestFinished(() => spy.mockRestore());
}

describe('cacheHandler', () => {
  test('keeps Buffers, Maps, images and a page that is not found', async () => {
    const { a, b } = twoServers();
    const value = { ...page('é'), rscData: Buffer.of(0, 255), segmentData: new Map([['/_tree', Buffer.of(1)]]) };
    const image = { kind: 'IMAGE', buffer: Buffer.of(2), revalidate: 60 };
    await a.request().set('/page', value, {});
    await a.request().set('image', image, { kind: 'IMAGE' });
    await a.request().set('/gone', null, {});
    expect((await b.request().get('/page', PAGE)).value).toEqual(value);
    expect((await b.request().get('image', { kind: 'IMAGE' })).value).toEqual(image);
    expect((await b.request().get('/gone', PAGE)).value).toBe(null);
  });

  test('a revalidation holds elsewhere before its promise resolves, also for a server that has been idle', async () => {
    const { a, b, directory } = twoServers();
    await a.set('/page', 'old');
    utimesSync(join(directory, 'next-tags'), 1, 1);
    expect(await b.html('/page')).toBe('old');
    const revalidating = server(directory).revalidate('tag');
    expect(await b.html('/page')).toBe(undefined);
    await revalidating;
  });

  test('a stale page expires when its grace ends, and a later, milder revalidation does not revive it', async () => {
    const { a, b } = twoServers();
    await a.set('/page', 'old');
    await a.revalidate('tag', { expire: 600 });
    expect(await b.request().get('/page', PAGE)).toMatchObject({ value: page('old'), cacheControl: { revalidate: 1 } });
    await a.set('/later', 'new');
    moveClock(601_000);
    expect([await b.html('/page'), await b.html('/later')]).toEqual([undefined, 'new']);
    await a.revalidate('tag', { expire: 600 });
    expect([await b.html('/page'), await b.html('/later')]).toEqual([undefined, 'new']);
  });

  test('a render from before res.revalidate() does not replace the new page', async () => {
    const { a, b } = twoServers();
    const slow = b.request();
    await slow.get('/page', PAGE);
    await sleep(3);
    await a.request({ 'x-prerender-revalidate': 'id' }).set('/page', page('new'), {});
    await slow.set('/page', page('old'), {});
    expect(await b.html('/page')).toBe('new');
  });

  test('thousands of tags are traded for a floor, which revives nothing', async () => {
    const { a, directory, built } = twoServers({ maxSize: '1MB' });
    await a.set('/page', 'old');
    await a.revalidate('tag');
    for (let round = 0; round < 3; round++) await a.revalidate(Array.from({ length: 700 }, (_, i) => `${round}-${i}`));
    await using records = await DiskLruCache.open({ directory: join(directory, 'next-tags'), keyFormat: 'any' });
    await expect.poll(() => records.count, { timeout: 30_000 }).toBeLessThan(1200);
    expect(await records.has('tag:tag')).toBe(false);

    const restarted = server(directory, built);
    expect([await restarted.html('/page'), await restarted.html('/built')]).toEqual([undefined, undefined]);
    await restarted.set('/page', 'new');
    expect(await restarted.html('/page')).toBe('new');
  });

  test('pages are not trusted once the records of revalidations are deleted', async () => {
    const { a, directory, built } = twoServers();
    await a.set('/page', 'old');
    await a.revalidate('tag');
    rmSync(join(directory, 'next-tags'), { recursive: true });
    const restarted = server(directory, built);
    await restarted.set('/other', 'new');
    expect([await restarted.html('/page'), await restarted.html('/other')]).toEqual([undefined, 'new']);
  });

  test.each([
    ['whole', '{"tags":["tag"]}', 'other'],
    ['cut short', '{"ta', undefined],
  ])("a dead server's notice that is %s is heeded and cleared away", async (_, content, other) => {
    const { a, b, directory } = twoServers();
    await a.set('/page', 'old');
    await a.set('/other', 'other', 'another');
    writeFileSync(join(directory, 'next-tags', `pending-${Date.now()}-x`), content);
    moveClock(5000);
    expect(await b.html('/page')).toBe(undefined);
    expect(readdirSync(join(directory, 'next-tags')).join()).not.toContain('pending');
    expect([await a.html('/page'), await a.html('/other')]).toEqual([undefined, other]);
  });

  test('a page from before the clock was set back is a miss', async () => {
    const { a } = twoServers();
    await a.set('/page', 'old');
    moveClock(-60_000);
    await a.revalidate('tag');
    expect(await a.html('/page')).toBe(undefined);
  });

  test('a later copy of a build shares its pages, and does not revive its revalidated ones', async () => {
    const { a, directory } = twoServers();
    expect(await a.html('/built')).toBe('prerendered');
    const startedAt = performance.timeOrigin;
    moveClock(startedAt - 60_000 - Date.now());
    await a.revalidate('tag');
    vi.restoreAllMocks();
    await a.set('/page', 'shared');
    const copy = server(directory, build(undefined, startedAt - 1000));
    expect([await copy.html('/page'), await copy.html('/built')]).toEqual(['shared', undefined]);
  });

  test('a key cannot reach files outside the prerendered pages', async () => {
    expect(await twoServers().a.html('/../../secret')).toBe(undefined);
  });

  test.skipIf(process.platform === 'win32')("takes the cache's options, and mode holds for all it makes", async () => {
    const directory = join(temporaryFolder(), 'new');
    const a = server(directory, build(), { mode: 0o770, maxSize: '1 MiB', policy: 'scan-resistant' });
    await a.revalidate('tag');
    await a.set('/page', 'kept');
    expect(await a.html('/page')).toBe('kept');
    for (const name of ['.', ...readdirSync(directory, { recursive: true })]) {
      const stats = statSync(join(directory, name));
      expect(stats.mode & 0o777, name).toBe(stats.isDirectory() ? 0o770 : 0o660);
    }
  });
});

describe('cacheHandlers', () => {
  const result = (value, fields = {}) => ({
    value: typeof value === 'string' ? new Response(value).body : value,
    ...{ tags: ['tag'], timestamp: performance.timeOrigin + performance.now(), stale: 1, revalidate: 60, expire: 600 },
    ...fields,
  });
  const open = () => createUseCacheHandler({ directory: temporaryFolder(), onError: ignore });
  const textOf = async (found) => found && text(found.value);

  test('a read waits for a result that is still coming, and each gets a stream of its own', async () => {
    const handler = open();
    const setting = handler.set(
      'key',
      sleep(20).then(() => result('whole')),
    );
    const found = await Promise.all([handler.get('key', []), handler.get('key', [])]);
    expect(await Promise.all(found.map(textOf))).toEqual(['whole', 'whole']);
    expect(found[0]).toMatchObject({ tags: ['tag'], stale: 1, revalidate: 60, expire: 600 });
    await setting;
  });

  test('a result that fails midway, or has expired, is a miss', async () => {
    const handler = open();
    const failing = new ReadableStream({
      start: (controller) => controller.enqueue(Buffer.from('part')),
      pull: (controller) => controller.error(new Error('failed')),
    });
    await handler.set('cut', Promise.resolve(result(failing)));
    await handler.set('rejected', Promise.reject(new Error('failed')));
    await handler.set('old', Promise.resolve(result('old', { timestamp: Date.now() - 700_000 })));
    for (const key of ['cut', 'rejected', 'old']) expect(await handler.get(key, [])).toBe(undefined);
  });

  test('keys that differ only in lone surrogates stay apart', async () => {
    const handler = open();
    await handler.set('\ud800', Promise.resolve(result('first')));
    expect(await textOf(await handler.get('\ud800', []))).toBe('first');
    expect(await handler.get('\ud801', [])).toBe(undefined);
  });

  test("a path's revalidation reaches only readers on that path", async () => {
    const handler = open();
    const entry = result('kept');
    await handler.set('key', Promise.resolve(entry));
    expect(await handler.getExpiration(['/path'])).toBe(0);
    await sleep(3);
    await handler.updateTags(['/path']);
    expect(await handler.getExpiration('/other', '/path')).toBeGreaterThan(entry.timestamp);
    expect(await handler.get('key', ['/path'])).toBe(undefined);
    expect(await textOf(await handler.get('key', ['/other']))).toBe('kept');
  });
});

test.each([createCacheHandler, createUseCacheHandler])('%o refuses a mistake in its options at once', (create) => {
  expect(() => create()).toThrow('needs options');
  expect(() => create({ directory: 'unused', policy: 'newest' })).toThrow('policy must be');
});
