import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { advance, cacheControl, counts, FRESH, httpDate, openCache, serve, setClock, setUp, text } from './support.js';

beforeEach(() => advance(0));

describe('a response is reused for its lifetime and no longer', () => {
  test.each([
    ['max-age', () => FRESH, 100],
    ['max-age in capitals', () => ({ 'cache-control': 'Max-Age=100' }), 100],
    ['a quoted max-age', () => ({ 'cache-control': 'max-age="100"' }), 100],
    ['the first of two max-ages', () => ({ 'cache-control': ['max-age=100', 'max-age=900'] }), 100],
    ['max-age after a quoted decoy', () => ({ 'cache-control': 'x="a, max-age=900, no-store", max-age=100' }), 100],
    ['max-age with must-revalidate', () => ({ 'cache-control': 'max-age=100, must-revalidate' }), 100],
    ['max-age before Expires', () => ({ ...FRESH, expires: httpDate(900) }), 100],
    ['max-age before s-maxage', () => ({ 'cache-control': 'max-age=100, s-maxage=900' }), 100],
    ['max-age less the time since Date', () => ({ ...FRESH, date: httpDate(-40) }), 60],
    ['max-age with an unreadable Date', () => ({ ...FRESH, date: 'yesterday' }), 100],
    ['Expires', () => ({ expires: httpDate(100) }), 100],
    ['Expires by a server clock that runs ahead', () => ({ date: httpDate(500), expires: httpDate(600) }), 100],
    ['Expires with immutable', () => ({ expires: httpDate(100), 'cache-control': 'immutable' }), 100],
    ['a tenth of the time since Last-Modified', () => ({ 'last-modified': httpDate(-1000) }), 100],
    ['the heuristic on a 404', () => ({ status: 404, 'last-modified': httpDate(-1000) }), 100],
    ['the heuristic, up to a week', () => ({ 'last-modified': 'Mon, 01 Jan 2001 00:00:00 GMT' }), 7 * 86_400],
    ['must-understand over no-store', () => ({ 'cache-control': 'max-age=100, no-store, must-understand' }), 100],
    ...[201, 299, 400, 403, 499, 500, 503, 599].map((status) => [
      `max-age on a ${status}`,
      () => ({ ...FRESH, status }),
      100,
    ]),
    ['Expires on a 500', () => ({ status: 500, expires: httpDate(100) }), 100],
    ['Age: 40', () => ({ ...FRESH, age: '40' }), 60],
    ['the first of Age: 40, 0', () => ({ ...FRESH, age: '40, 0' }), 60],
    ['the first of Age: 0, 7200', () => ({ ...FRESH, age: '0, 7200' }), 100],
    ['the first of two Age lines', () => ({ ...FRESH, age: ['40', '7200'] }), 60],
    ...['abc', '-7200', '7200.0', '7200;x=1', '+7200', '', 'abc, 7200'].map((age) => [
      `max-age, ignoring Age: ${age}`,
      () => ({ ...FRESH, age }),
      100,
    ]),
  ])('%s', async (_, reply, lifetime) => {
    const { get } = await setUp([reply()]);
    await get();
    advance(lifetime - 2);
    expect(await get()).toBe('body 1');
    advance(4);
    expect(await get()).toBe('body 2');
  });
});

test.each(['Thursday, 01-Jan-37 00:00:00 GMT', 'Thu Jan  1 00:00:00 2099'])('Expires may be %s', async (expires) => {
  const { get } = await setUp([{ expires, date: 'Thu, 01 Jan 1970 00:00:00 GMT' }]);
  setClock(0);
  expect([await get(), await get()]).toEqual(['body 1', 'body 1']);
});

test.each([
  {},
  { 'cache-control': 'no-store, max-age=100' },
  { 'cache-control': 'NO-STORE, max-age=100' },
  { 'cache-control': 'no-cache, max-age=100' },
  { 'cache-control': 'no-cache="x-a", max-age=100' },
  { 'cache-control': 'max-age=0' },
  { 'cache-control': 'max-age=-100' },
  { 'cache-control': 'max-age=100x' },
  { ...FRESH, age: '100' },
  { ...FRESH, age: '9'.repeat(400) },
  { ...FRESH, vary: 'accept, *' },
  { ...FRESH, status: 412 },
  { ...FRESH, status: 416 },
  { 'cache-control': 'max-age=100, must-understand', status: 599 },
  { 'cache-control': 'max-age=100, no-store, must-understand', status: 299 },
  { 'cache-control': 'public', status: 500 },
  { ...FRESH, 'content-type': 'text/event-stream' },
  { expires: '0' },
  { expires: '3000' },
  ...[
    'Thu, 18-Aug-2050 02:01:18 GMT',
    'Thu, 18 Aug 50 02:01:18 GMT',
    'Thursday, 18 Aug 2050 02:01:18 GMT',
    'Thu, 18-Aug-50 02:01:18 GMT',
    'Thu, 31 Feb 2050 02:01:18 GMT',
    'Thu, 18 Aug 2050 24:01:18 GMT',
    'Thu, 18 Aug 2050 02:01:18 UTC',
    'Xyz, 18 Aug 2050 02:01:18 GMT',
    'Wednesday, 18-Aug-99 02:01:18 GMT',
  ].map((expires) => ({ expires })),
  { expires: '', 'last-modified': 'Thu, 01 Jan 2015 00:00:00 GMT' },
  { status: 403, 'last-modified': 'Thu, 01 Jan 2015 00:00:00 GMT' },
])('%j is not reused', async (reply) => {
  const { get } = await setUp([reply]);
  expect([await get(), await get()]).toEqual(['body 1', 'body 2']);
});

test.each(['Thursday, 18-Aug-50 02:01:18 GMT', 'THU, 18 AUG 2050 02:01:18 gmt'])('%s is in 2050', async (expires) => {
  const { get } = await setUp([{ expires }]);
  await get();
  setClock(Date.UTC(2050, 7, 18, 2, 1, 16));
  expect(await get()).toBe('body 1');
  advance(4);
  expect(await get()).toBe('body 2');
});

describe('a clock that is set back', () => {
  test.each([
    [FRESH, {}],
    [{}, { ttl: '100s' }],
  ])('ends the freshness of %j under %j', async (reply, options) => {
    const { get } = await setUp([reply], options);
    await get();
    advance(-3600);
    expect([await get(), await get()]).toEqual(['body 2', 'body 2']);
  });

  test('by just the time that has passed prolongs nothing, even after a restart', async () => {
    const directory = temporaryFolder();
    const { cache, server, get } = await setUp([{ 'cache-control': 'max-age=1' }], { directory });
    await get();
    await cache.close();
    // The wall clock stands still meanwhile.
    await sleep(2100);
    expect(await text((await openCache({ directory })).fetch(server.url))).toBe('body 2');
  });

  test('during a request takes nothing off its Age', async () => {
    const server = await serve((_, response, number) => {
      if (number === 1) advance(-50);
      response.writeHead(200, { ...FRESH, age: '60', date: httpDate(0) }).end(`body ${number}`);
    });
    const cache = await openCache();
    await text(cache.fetch(server.url));
    advance(45);
    expect(await text(cache.fetch(server.url))).toBe('body 2');
  });
});

test('a hit keeps its Date and tells its Age', async () => {
  const { cache, server, get } = await setUp([{ ...FRESH, age: '7, 50' }]);
  const date = httpDate(0);
  await get();
  advance(30);
  const { headers } = await cache.fetch(server.url);
  expect([headers.get('date'), headers.get('age')]).toEqual([date, '37']);
  expect(counts(cache)).toEqual({ requests: 2, network: 1, hits: 1 });
});

describe('request directives', () => {
  test.each([
    ['no-cache', 0, 'body 2'],
    ['no-store', 0, 'body 2'],
    ['max-age=0', 0, 'body 2'],
    ['max-age=20', 10, 'body 1'],
    ['max-age=20', 30, 'body 2'],
    ['min-fresh=20', 70, 'body 1'],
    ['min-fresh=20', 90, 'body 2'],
    ['max-stale', 1e6, 'body 1'],
    ['max-stale=50', 140, 'body 1'],
    ['max-stale=50', 160, 'body 2'],
    ['max-stale=soon', 160, 'body 2'],
    ['only-if-cached', 50, 'body 1'],
    ['only-if-cached, max-stale', 500, 'body 1'],
  ])('%s after %i of 100 seconds gives %s', async (directive, seconds, body) => {
    const { get } = await setUp([FRESH]);
    await get();
    advance(seconds);
    expect(await get(cacheControl(directive))).toBe(body);
  });

  test('no-cache stores the new response, and no-store leaves the cache alone', async () => {
    const { get } = await setUp([FRESH]);
    await get();
    await get(cacheControl('no-cache'));
    await get(cacheControl('no-store'));
    expect(await get()).toBe('body 2');
  });

  test('Pragma: no-cache counts only without Cache-Control', async () => {
    const { get } = await setUp([FRESH]);
    await get();
    expect(await get({ headers: { pragma: 'no-cache', 'cache-control': 'max-age=50' } })).toBe('body 1');
    expect(await get({ headers: { pragma: 'no-cache' } })).toBe('body 2');
  });

  test.each(['must-revalidate', 'no-cache'])('max-stale yields to %s', async (directive) => {
    const { get } = await setUp([{ 'cache-control': `max-age=100, ${directive}` }]);
    await get();
    advance(200);
    expect(await get(cacheControl('max-stale'))).toBe('body 2');
  });

  test('only-if-cached gives 504 for a missing or stale response, without the network', async () => {
    const { cache, server, get } = await setUp([FRESH]);
    expect((await cache.fetch(server.url, cacheControl('only-if-cached'))).status).toBe(504);
    await get();
    advance(200);
    expect((await cache.fetch(server.url, cacheControl('only-if-cached'))).status).toBe(504);
    expect(counts(cache)).toEqual({ requests: 3, network: 1, hits: 0 });
  });
});
