import { statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { advance, cacheControl, FRESH, filesIn, httpDate, openCache, setUp, text } from './support.js';

const CREDENTIALS = ['authorization', 'cookie', 'x-api-key', 'apikey', 'private-token', 'x-auth-email', 'x-user-id'];

beforeEach(() => advance(0));

describe('open', () => {
  test.each([
    [{ ttl: 'soon' }, 'ttl'],
    [{ ttl: 0 }, 'ttl'],
    [{ defaultTtl: -1 }, 'defaultTtl'],
    [{ staleIfError: true }, 'staleIfError'],
    [{ methods: 'POST' }, 'methods'],
    [{ methods: [] }, 'methods'],
    [{ methods: ['DELETE'] }, 'DELETE'],
    [{ key: 'url' }, 'key'],
    [{ shouldCache: true }, 'shouldCache'],
    [{ policy: 'random' }, 'policy'],
  ])('refuses %j', async (options, word) => {
    await expect(HttpResponseCache.open({ directory: temporaryFolder(), ...options })).rejects.toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
      message: expect.stringContaining(word),
    });
  });

  test("passes on the disk cache's options, and warns only of an unknown one", async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const directory = join(temporaryFolder(), 'new');
    const known = { maxSize: '2MB', mode: 0o750, policy: 'scan-resistant', staleIfError: '1d', methods: ['get'] };
    const cache = await openCache({ directory, ...known, defaultTTL: 5 });
    expect([cache.maxSize, statSync(directory).mode & 0o777]).toEqual([2_000_000, 0o750]);
    expect(warn.mock.calls.map(([message]) => message)).toEqual([expect.stringMatching(/"defaultTTL".*"defaultTtl"/)]);
  });
});

describe('lifetimes', () => {
  test.each([
    ['defaultTtl', {}, 100],
    ['defaultTtl', { age: '5000', date: 'Thu, 01 Jan 2015 00:00:00 GMT' }, 100],
    ['defaultTtl', { 'last-modified': 'Thu, 01 Jan 2015 00:00:00 GMT' }, 100],
    ['defaultTtl', { 'cache-control': 'private', status: 201 }, 100],
    ['defaultTtl', { 'cache-control': 'max-age=10' }, 10],
    ['ttl', { 'cache-control': 'max-age=900' }, 100],
    ['ttl', { 'cache-control': 'no-store, no-cache, must-revalidate', pragma: 'no-cache', expires: '0' }, 100],
    ['ttl', { vary: '*', age: '5000' }, 100],
    ['ttl', { status: 301 }, 100],
    ['ttl', { status: 404, 'cache-control': 'max-age=10' }, 10],
  ])('%s of 100 s keeps %j for %i s', async (option, reply, lifetime) => {
    const { get } = await setUp([reply], { [option]: '100s' });
    await get();
    advance(lifetime - 2);
    expect(await get()).toBe('body 1');
    advance(4);
    expect(await get()).toBe('body 2');
  });

  test.each([
    ...['no-store', 'no-cache', 'max-age=0'].map((directive) => ['defaultTtl', { 'cache-control': directive }]),
    ['defaultTtl', { expires: '0' }],
    ['defaultTtl', { status: 404 }],
    ...[302, 401, 404, 429, 500].map((status) => ['ttl', { status }]),
  ])('%s does not apply to %j', async (option, reply) => {
    const { get } = await setUp([reply], { [option]: Infinity });
    expect([await get(), await get()]).toEqual(['body 1', 'body 2']);
  });

  test('a 304 starts the lifetime again, and a request may still ask for a new response', async () => {
    const { get } = await setUp([{ etag: '"a"' }, { status: 304 }, {}], { ttl: '100s' });
    await get();
    advance(150);
    await get();
    advance(90);
    expect([await get(), await get(cacheControl('no-cache'))]).toEqual(['body 1', 'body 3']);
  });

  test('a shared cache keeps its own rules under defaultTtl', async () => {
    const replies = [{ 'cache-control': 'private' }, { 'set-cookie': 'a=1' }, {}];
    const { get } = await setUp(replies, { type: 'shared', defaultTtl: '1h' });
    expect([await get(), await get(), await get(), await get()]).toEqual(['body 1', 'body 2', 'body 3', 'body 3']);
  });

  test('what ttl forced is not served by a cache without it', async () => {
    const directory = temporaryFolder();
    const { server, get } = await setUp([{ 'cache-control': 'no-store, max-age=100' }], { directory, ttl: '1h' });
    await get();
    const plain = await openCache({ directory });
    expect(await text(plain.fetch(server.url, { cache: 'force-cache' }))).toBe('body 2');
  });
});

describe('a response that only the options made cacheable', () => {
  test.each([
    [{ ttl: '1h' }, { 'cache-control': 'public, no-store' }, {}],
    [{ defaultTtl: '1h' }, { 'cache-control': 'public' }, {}],
    [{ methods: ['POST'] }, { 'cache-control': 'public, max-age=100' }, { method: 'POST', body: 'query' }],
    [{ key: () => 'same' }, FRESH, {}],
  ])('by %o is kept apart for each credential', async (options, reply, init) => {
    const { get } = await setUp([reply], options);
    const callers = [{}, ...CREDENTIALS.flatMap((name) => [{ [name]: 'a' }, { [name]: 'b' }])];
    for (const round of [1, 2]) {
      for (const [index, headers] of callers.entries()) {
        const each = { 'x-request-id': `${round}`, 'idempotency-key': `${round}` };
        expect(await get({ ...init, headers: { ...headers, ...each } })).toBe(`body ${index + 1}`);
      }
    }
  });

  test('is not shared either if it was stored before the options were set', async () => {
    const directory = temporaryFolder();
    const { server, get } = await setUp([{}], { directory });
    await get({ headers: { cookie: 'alice' } });
    await server.stop();
    const cache = await openCache({ directory, ttl: '1h', staleIfError: Infinity });
    await expect(cache.fetch(server.url, { headers: { cookie: 'bob' } })).rejects.toThrow('fetch failed');
    expect(await text(cache.fetch(server.url, { headers: { cookie: 'alice' } }))).toBe('body 1');
  });
});

describe('key', () => {
  const withoutQuery = ({ url }) => url.split('?')[0];

  test('takes the place of the URL, unless it gives undefined', async () => {
    const { get } = await setUp([FRESH], { key: async ({ url }) => (url.includes('/a') ? 'a' : undefined) });
    const bodies = [];
    for (const path of ['/a?1', '/a?2', '/b?1', '/b?2', '/b?1']) bodies.push(await get({}, path));
    expect(bodies).toEqual(['body 1', 'body 1', 'body 2', 'body 3', 'body 2']);
  });

  test.each([
    ['ignores', withoutQuery, 'body 2'],
    ['reads', async (request) => (await request.json()).query, 'body 1'],
    ['reads a clone of', async (request) => (await request.clone().json()).query, 'body 1'],
  ])('that %s the body of a POST', async (_, key, second) => {
    const { get } = await setUp([{}], { key, methods: ['POST'], ttl: '1h' });
    const post = (id) => get({ method: 'POST', body: JSON.stringify({ query: 'q', id }) });
    expect([await post(1), await post(2)]).toEqual(['body 1', second]);
  });

  test('is followed by remove and by unsafe methods', async () => {
    const { cache, server, get } = await setUp([FRESH], { key: withoutQuery });
    await get({}, '/a?1');
    expect(await cache.remove(`${server.url}/a?2`)).toBe(true);
    expect(await get({}, '/a?1')).toBe('body 2');
    await get({ method: 'PUT' }, '/a?3');
    expect(await get({}, '/a?1')).toBe('body 4');
  });

  test.each([7, '', null])('that gives %j fails the request before it is sent', async (value) => {
    const { server, get } = await setUp([FRESH], { key: () => value });
    await expect(get()).rejects.toMatchObject({ cause: { code: 'ERR_INVALID_ARGUMENT' } });
    expect(server.requests).toEqual([]);
  });
});

describe('shouldCache', () => {
  test('keeps a response off the disk', async () => {
    const directory = temporaryFolder();
    const shouldCache = ({ url }, { status, headers }) => url.endsWith('/a') && status === 200 && headers.has('date');
    const { get } = await setUp([FRESH], { directory, shouldCache });
    const bodies = [await get({}, '/a'), await get({}, '/a'), await get({}, '/b'), await get({}, '/b')];
    expect(bodies).toEqual(['body 1', 'body 1', 'body 2', 'body 3']);
    expect(filesIn(directory).some(({ content }) => content.includes('body 2'))).toBe(false);
  });

  test('may read a compressed body, which the caller still gets', async () => {
    const replies = ['{"errors":1}', '{"data":2}'].map((json) => ({
      'content-encoding': 'gzip',
      body: gzipSync(json),
    }));
    const shouldCache = async (_, response) => !(await response.clone().json()).errors;
    const { server, get } = await setUp(replies, { ttl: '1h', shouldCache });
    expect([await get(), await get(), await get()]).toEqual(['{"errors":1}', '{"data":2}', '{"data":2}']);
    expect(server.requests).toHaveLength(2);
  });

  test('that reads too large a body lets it pass unstored', async () => {
    const body = 'x'.repeat(5 * 2 ** 20);
    const shouldCache = async (_, response) => (await response.text()) !== '';
    const { cache, get } = await setUp([{ ...FRESH, body }], { shouldCache });
    expect([(await get()) === body, cache.size]).toEqual([true, 0]);
  });

  test('that throws fails the request with its error', async () => {
    const cause = new Error('a bug');
    const { get } = await setUp([FRESH], { shouldCache: () => Promise.reject(cause) });
    await expect(get()).rejects.toMatchObject({ cause });
  });
});

describe('remove', () => {
  test('takes every variant and POST of one URL, and tells whether there was any', async () => {
    const { cache, server, get } = await setUp([{}], { ttl: '1h', methods: ['GET', 'POST'] });
    await get({ method: 'POST', body: '1' }, '/a');
    expect([await cache.remove(`${server.url}/a`), cache.size]).toEqual([true, 0]);
    for (const cookie of ['a', 'b']) await get({ headers: { cookie } }, '/a');
    await get({}, '/b');
    expect(await cache.remove(new URL('/a#part', server.url))).toBe(true);
    expect(await cache.remove(new Request(`${server.url}/a`))).toBe(false);
    expect([await get({ headers: { cookie: 'a' } }, '/a'), await get({}, '/b')]).toEqual(['body 5', 'body 4']);
  });

  test.each(['/path', undefined, 'file:///a', {}])('refuses %j', async (url) => {
    await expect((await openCache()).remove(url)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  });
});

describe('staleIfError', () => {
  test.each([{ status: 500 }, { status: 522 }, { ...FRESH, status: 503 }, { reset: true }])(
    'covers %j for its time after expiry',
    async (failure) => {
      const { get } = await setUp([FRESH, failure], { staleIfError: '50s' });
      await get();
      advance(140);
      expect(await get()).toBe('body 1');
      advance(20);
      expect(await get().catch(() => 'body 3')).toBe('body 3');
    },
  );

  test.each([
    [{ 'cache-control': 'no-store' }, {}, 'body 2'],
    [{ 'cache-control': 'max-age=0, must-revalidate' }, {}, 'body 2'],
    [{ 'cache-control': 'max-age=0, must-revalidate' }, { ttl: 1 }, 'body 1'],
    [{ expires: httpDate(-10) }, {}, 'body 1'],
  ])('with %j and %j gives %s', async (reply, options, body) => {
    const { get } = await setUp([reply, { status: 503 }], { staleIfError: Infinity, ...options });
    await get();
    advance(1e6);
    expect(await get()).toBe(body);
  });

  test('keeps a copy for each credential, and survives a 429 and a veto', async () => {
    const shouldCache = (_, { headers }) => !headers.has('x-bad');
    const replies = [{}, {}, { status: 429 }, { 'x-bad': '1' }, { reset: true }];
    const { get } = await setUp(replies, { staleIfError: Infinity, shouldCache });
    const as = (user) => get({ headers: { 'x-api-key': user } }).catch(() => 'failed');
    const bodies = [];
    for (const user of 'abaaabc') bodies.push(await as(user));
    expect(bodies).toEqual(['body 1', 'body 2', 'body 3', 'body 4', 'body 1', 'body 2', 'failed']);
  });
});

test('Cache-Status tells what happened, after what other caches said', async () => {
  const first = { ...FRESH, etag: '"a"', vary: 'x-a', 'cache-status': 'CDN; hit' };
  const replies = [first, { status: 304 }, { status: 503 }, { 'cache-control': 'no-store' }];
  const { cache, server } = await setUp(replies, { staleIfError: '1h' });
  const status = async (init) => {
    const response = await cache.fetch(server.url, init);
    await response.text();
    return response.headers.get('cache-status');
  };
  expect(await status({ cache: 'only-if-cached' })).toBe('Larder; detail=only-if-cached');
  expect(await status()).toBe('CDN; hit, Larder; fwd=uri-miss; fwd-status=200; stored');
  advance(30);
  expect(await status()).toMatch(/^CDN; hit, Larder; hit; ttl=(6\d|70)$/);
  advance(100);
  expect(await status()).toMatch(/^CDN; hit, Larder; fwd=stale; fwd-status=304; ttl=\d+$/);
  advance(200);
  expect(await status()).toMatch(/Larder; fwd=stale; fwd-status=503; detail=stale-if-error; ttl=-10\d$/);
  expect(await status({ headers: { 'x-a': '1' } })).toBe('Larder; fwd=vary-miss; fwd-status=200');
  expect(await status({ cache: 'no-store' })).toBe('Larder; fwd=request; fwd-status=200');
  expect(await status({ method: 'PUT' })).toBe('Larder; fwd=method; fwd-status=200');
});
