import { beforeEach, describe, expect, test } from 'vitest';
import { advance, cacheControl, counts, FRESH, httpDate, setUp } from './support.js';

const MODIFIED = 'Thu, 01 Jan 2015 00:00:00 GMT';
const EARLIER = 'Wed, 01 Jan 2014 00:00:00 GMT';
const TAGGED = { ...FRESH, etag: '"a"' };

beforeEach(() => advance(0));

/** A cache that holds the first reply, 100 seconds past a lifetime of 100. */
async function setUpStale(...replies) {
  const context = await setUp(replies);
  await context.get();
  advance(200);
  return context;
}

describe('revalidation', () => {
  test.each([
    ['etag', 'if-none-match', '"a"'],
    ['etag', 'if-none-match', 'W/"a"'],
    ['last-modified', 'if-modified-since', MODIFIED],
  ])('sends %s as %s: %s, and counts as both network and hit', async (validator, condition, value) => {
    const { cache, server } = await setUpStale({ ...FRESH, [validator]: value }, { status: 304 });
    const response = await cache.fetch(server.url);
    expect([response.status, await response.text()]).toEqual([200, 'body 1']);
    expect(server.requests[1].headers[condition]).toBe(value);
    expect(counts(cache)).toEqual({ requests: 2, network: 2, hits: 1 });
  });

  test('a 304 updates headers and freshness, but not what describes the stored bytes', async () => {
    const { cache, server } = await setUpStale(
      { ...TAGGED, age: '90', 'content-length': '6', 'x-kept': 'old', 'x-changed': 'old' },
      {
        status: 304,
        etag: '"a"',
        'cache-control': 'max-age=500',
        'content-length': '0',
        'content-encoding': 'gzip',
        'x-changed': 'new',
        'x-added': 'new',
      },
    );
    const date = httpDate(0);
    for (const age of ['0', '450']) {
      const response = await cache.fetch(server.url);
      expect(Object.fromEntries(response.headers)).toEqual({
        age,
        'cache-status': expect.stringMatching(/^Larder; /),
        date,
        etag: '"a"',
        'cache-control': 'max-age=500',
        'content-length': '6',
        'x-kept': 'old',
        'x-changed': 'new',
        'x-added': 'new',
      });
      expect(await response.text()).toBe('body 1');
      advance(450);
    }
    expect(counts(cache)).toEqual({ requests: 3, network: 2, hits: 2 });
  });

  test('a changed response takes the place, and the space, of the old one', async () => {
    const { cache, get } = await setUpStale({ ...TAGGED, body: 'x'.repeat(9000) }, { ...FRESH, etag: '"b"' });
    expect([await get(), await get()]).toEqual(['body 2', 'body 2']);
    expect(cache.size).toBeLessThan(1000);
  });

  test('a 304 for another ETag is not believed', async () => {
    const { server, get } = await setUpStale(TAGGED, { status: 304, etag: '"b"' }, FRESH);
    expect(await get()).toBe('body 3');
    expect(server.requests[2].headers['if-none-match']).toBeUndefined();
  });

  test.each([
    [200, 'body 2'],
    [304, 'body 1'],
  ])('a %i that says no-store removes the stored response', async (status, body) => {
    const { cache, get } = await setUpStale(TAGGED, { status, 'cache-control': 'no-store' });
    expect(await get()).toBe(body);
    expect(cache.size).toBe(0);
  });

  test('a slow download does not replace a later one', async () => {
    const { cache, server, get } = await setUp([{ ...FRESH, unfinished: true }, FRESH]);
    const first = await cache.fetch(server.url);
    advance(1);
    await get({ cache: 'reload' });
    server.responses[0].end();
    expect([await first.text(), await get()]).toEqual(['body 1', 'body 2']);
  });
});

describe("a caller's own conditions", () => {
  test.each([
    [{ 'if-none-match': '"a"' }, 304],
    [{ 'if-none-match': 'W/"a"' }, 304],
    [{ 'if-none-match': '"x,y", "a"' }, 304],
    [{ 'if-none-match': '*' }, 304],
    [{ 'if-none-match': '"b"' }, 200],
    [{ 'if-modified-since': MODIFIED }, 304],
    [{ 'if-modified-since': EARLIER }, 200],
    [{ 'if-modified-since': '3000' }, 200],
    [{ 'if-none-match': '"a"', 'if-modified-since': EARLIER }, 304],
    [{ 'if-none-match': '"b"', 'if-modified-since': MODIFIED }, 200],
  ])('%j against a fresh response gets %i from the cache', async (headers, status) => {
    const { cache, server, get } = await setUp([{ ...TAGGED, 'last-modified': MODIFIED }]);
    await get();
    const response = await cache.fetch(server.url, { headers });
    expect([response.status, response.headers.get('etag')]).toEqual([status, '"a"']);
    expect(await response.text()).toBe(status === 200 ? 'body 1' : '');
    expect(counts(cache)).toEqual({ requests: 2, network: 1, hits: 1 });
  });

  test('do not turn a stored 404 into a 304', async () => {
    const { cache, server, get } = await setUp([{ ...TAGGED, status: 404 }]);
    await get();
    expect((await cache.fetch(server.url, { headers: { 'if-none-match': '*' } })).status).toBe(404);
  });

  test.each([
    ['"a"', 'body 1'],
    ['"b"', 'body 3'],
  ])('go to the server if the response is stale, where a 304 for %s leads to %s', async (etag, next) => {
    const { cache, server, get } = await setUpStale(TAGGED, { status: 304, etag }, FRESH);
    expect((await cache.fetch(server.url, { headers: { 'if-none-match': etag } })).status).toBe(304);
    expect(server.requests[1].headers['if-none-match']).toBe(etag);
    expect(await get()).toBe(next);
  });

  test.each(['if-match', 'if-unmodified-since'])('%s is left to the server', async (name) => {
    const { get } = await setUp([TAGGED, { status: 412 }]);
    await get();
    expect([await get({ headers: { [name]: MODIFIED } }), await get()]).toEqual(['body 2', 'body 1']);
  });
});

describe('stale-while-revalidate', () => {
  const LENIENT = { 'cache-control': 'max-age=100, stale-while-revalidate=150', etag: '"a"' };

  test('answers at once, and refreshes once in the background', async () => {
    const { cache, server, get } = await setUpStale(LENIENT, { ...LENIENT, unfinished: true });
    expect(await Promise.all([get(), get(), get()])).toEqual(['body 1', 'body 1', 'body 1']);
    await expect.poll(() => server.responses.length).toBe(2);
    server.responses[1].end();
    await cache.flush();
    expect(await get()).toBe('body 2');
    expect(counts(cache)).toEqual({ requests: 5, network: 2, hits: 4 });
  });

  test('a background 304 makes the response fresh', async () => {
    const { cache, server, get } = await setUpStale(LENIENT, { status: 304, 'cache-control': 'max-age=900' });
    await get();
    await cache.flush();
    advance(800);
    expect(await get()).toBe('body 1');
    expect(server.requests.map(({ headers }) => headers['if-none-match'])).toEqual([undefined, '"a"']);
  });

  test.each([{ status: 500 }, { reset: true }])('a refresh that meets %j is tried again', async (failure) => {
    const { cache, get } = await setUpStale(LENIENT, failure, FRESH);
    for (const body of ['body 1', 'body 1', 'body 3']) {
      expect(await get()).toBe(body);
      await cache.flush();
    }
  });

  test('ends with its window', async () => {
    const { get } = await setUpStale(LENIENT);
    advance(60);
    expect(await get()).toBe('body 2');
  });

  test('starts no refresh for only-if-cached', async () => {
    const { cache, get } = await setUpStale(LENIENT);
    expect(await get(cacheControl('only-if-cached'))).toBe('body 1');
    expect(cache.networkCount).toBe(1);
  });

  test('close cancels a refresh that hangs', async () => {
    const { cache, server, get } = await setUpStale(LENIENT, { ...LENIENT, unfinished: true });
    await get();
    await expect.poll(() => server.requests.length).toBe(2);
    await cache.close();
    await expect.poll(() => server.requests[1].socket.destroyed).toBe(true);
  });
});

describe('stale-if-error', () => {
  const directives = (extra) => ({ 'cache-control': `max-age=100, ${extra}` });

  test.each([{ status: 500 }, { status: 503 }, { reset: true }])('covers %j', async (failure) => {
    const { cache, get } = await setUpStale(directives('stale-if-error=150'), failure);
    expect(await get()).toBe('body 1');
    expect(counts(cache)).toEqual({ requests: 2, network: 2, hits: 1 });
  });

  test('may be asked for by the request', async () => {
    const { server, get } = await setUpStale(FRESH);
    await server.stop();
    await expect(get()).rejects.toThrow('fetch failed');
    expect(await get(cacheControl('stale-if-error=150'))).toBe('body 1');
  });

  test.each([
    ['past its window', 'stale-if-error=50', 503, undefined],
    ['with must-revalidate', 'stale-if-error=150, must-revalidate', 503, undefined],
    ['to a no-cache request', 'stale-if-error=150', 503, cacheControl('no-cache')],
    ['to a 404', 'stale-if-error=150', 404, undefined],
  ])('does not apply %s', async (_, extra, status, init) => {
    const { get } = await setUpStale(directives(extra), { status });
    expect(await get(init)).toBe('body 2');
  });
});
