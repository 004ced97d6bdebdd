// Runs on the undici inside Node alone: importing the package would replace the global dispatcher.
import { HttpResponseCache } from '@larder/disk-cache/http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { advance, counts, FRESH, openCache, serve, serveInTurn, setUp, text } from './support.js';

const SLOT = Symbol.for('undici.globalDispatcher.1');

/** A dispatcher that marks what passes through it, as a proxy would. */
function markingDispatcher(mark) {
  void Response;
  const below = globalThis[SLOT];
  return {
    dispatch: (options, handler) => below.dispatch({ ...options, headers: { ...options.headers, via: mark } }, handler),
  };
}

function setGlobalDispatcher(dispatcher) {
  const previous = globalThis[SLOT];
  globalThis[SLOT] = dispatcher;
  onTestFinished(() => {
    globalThis[SLOT] = previous;
  });
}

describe.each([
  ['cache.fetch', (cache) => cache.fetch],
  [
    'cache.fetch with a Request',
    (cache) => (url, init) => cache.fetch(new Request(url, { mode: 'same-origin', ...init })),
  ],
  ['the global fetch', (cache) => cache.install() && fetch],
])('%s', (_, fetchOf) => {
  test.each([
    ['default', 50, 'body 1', 'body 1'],
    ['default', 200, 'body 2', 'body 2'],
    ['no-store', 50, 'body 2', 'body 1'],
    ['reload', 50, 'body 2', 'body 2'],
    ['no-cache', 50, 'body 2', 'body 2'],
    ['force-cache', 200, 'body 1', 'body 1'],
    ['only-if-cached', 200, 'body 1', 'body 1'],
  ])('in mode %s after %i of 100 seconds gives %s and holds %s', async (mode, seconds, given, held) => {
    const { cache, server, get } = await setUp([{ ...FRESH, etag: '"a"' }]);
    const fetch = fetchOf(cache);
    await text(fetch(server.url));
    advance(seconds);
    expect(await text(fetch(server.url, { cache: mode }))).toBe(given);
    expect(await get({ cache: 'only-if-cached' })).toBe(held);
    const validated = server.requests[1]?.headers['if-none-match'] !== undefined;
    expect(validated).toBe(given === 'body 2' && (mode === 'default' || mode === 'no-cache'));
    expect(cache.requestCount).toBe(3);
  });

  test('on a miss, only-if-cached gives 504 and force-cache uses the network', async () => {
    const { cache, server } = await setUp([FRESH]);
    const fetch = fetchOf(cache);
    expect((await fetch(server.url, { cache: 'only-if-cached' })).status).toBe(504);
    expect(await text(fetch(server.url, { cache: 'force-cache' }))).toBe('body 1');
  });

  test("uses the request's own dispatcher", async () => {
    const { cache, server } = await setUp([FRESH]);
    await text(fetchOf(cache)(server.url, { dispatcher: markingDispatcher('own') }));
    expect(server.requests[0].headers.via).toBe('own');
  });

  test('sends what the plain fetch sends', async () => {
    const server = await serve(async (request, response) => {
      response.end(JSON.stringify([request.method, request.rawHeaders, (await request.toArray()).join('')]));
    });
    const inits = [
      { headers: { 'X-Case': 'Kept' }, referrer: `${server.url}/from` },
      { method: 'POST', body: 'sent' },
    ];
    const sendAll = (fetch) => Promise.all(inits.map((init) => text(fetch(server.url, init))));
    // Called in the same way, since Node 24 itself drops the referrer of a Request.
    const expected = await sendAll(fetchOf({ fetch, install: () => true }));
    expect(await sendAll(fetchOf(await openCache()))).toEqual(expected);
  });

  test('rejects as the plain fetch does', async () => {
    const { cache, server } = await setUp([FRESH]);
    const fetch = fetchOf(cache);
    await text(fetch(server.url));
    await expect(fetch(server.url, { signal: AbortSignal.abort('why') })).rejects.toBe('why');
    await expect(async () => fetch(server.url, { cache: 'sometimes' })).rejects.toThrow(TypeError);
    await server.stop();
    await expect(fetch(`${server.url}/other`)).rejects.toMatchObject({ name: 'TypeError', cause: expect.any(Error) });
  });
});

test('a Request may stand in for the options', async () => {
  const { server, get } = await setUp([FRESH]);
  await get(new Request(server.url, { method: 'PUT', headers: { 'x-a': '1' } }));
  expect(server.requests[0]).toMatchObject({ method: 'PUT', headers: { 'x-a': '1' } });
});

test('an abort while the server is silent rejects, even with stale-if-error', async () => {
  const abort = new AbortController();
  const server = await serve((_, response, number) => {
    if (number === 1) response.writeHead(200, { 'cache-control': 'max-age=0, stale-if-error=100' }).end();
    else abort.abort();
  });
  const cache = await openCache();
  await text(cache.fetch(server.url));
  await expect(cache.fetch(server.url, { signal: abort.signal })).rejects.toMatchObject({ name: 'AbortError' });
  await expect.poll(() => server.requests[1].socket.destroyed).toBe(true);
  expect(cache.hitCount).toBe(0);
});

test('early hints are passed over', async () => {
  const server = await serve((_, response, number) => {
    response.writeEarlyHints({ link: '</a.css>; rel=preload' });
    response.writeHead(200, FRESH).end(`body ${number}`);
  });
  const cache = await openCache();
  expect([await text(cache.fetch(server.url)), await text(cache.fetch(server.url))]).toEqual(['body 1', 'body 1']);
});

describe('install', () => {
  test('keeps the dispatcher that was there, and uninstall restores it and fetch', async () => {
    const proxy = markingDispatcher('proxy');
    setGlobalDispatcher(proxy);
    const plainFetch = fetch;
    const { cache, server } = await setUp([FRESH]);

    expect(cache.install().install()).toBe(HttpResponseCache.installed);
    expect([await text(fetch(server.url)), await text(plainFetch(server.url))]).toEqual(['body 1', 'body 1']);
    expect(server.requests[0].headers.via).toBe('proxy');
    expect(counts(cache)).toEqual({ requests: 2, network: 1, hits: 1 });

    const installedFetch = fetch;
    cache.uninstall();
    expect(HttpResponseCache.installed).toBeUndefined();
    expect(globalThis[SLOT]).toBe(proxy);
    expect(fetch).toBe(plainFetch);
    expect([await text(fetch(server.url)), await text(installedFetch(server.url))]).toEqual(['body 2', 'body 3']);
  });

  test('works with a dispatcher that is set later, and leaves it in place', async () => {
    const { cache, server } = await setUp([FRESH]);
    const original = markingDispatcher('original');
    setGlobalDispatcher(original);
    cache.install();
    const later = markingDispatcher('later');
    globalThis[SLOT] = later;
    expect([await text(fetch(server.url)), await text(fetch(server.url))]).toEqual(['body 1', 'body 1']);
    cache.uninstall();
    expect(globalThis[SLOT]).toBe(later);
    expect(await text(fetch(server.url))).toBe('body 2');
    expect(cache.requestCount).toBe(2);
  });

  test('replaces another cache, and ends with close', async () => {
    const plainFetch = fetch;
    const server = await serveInTurn(FRESH);
    const first = (await openCache()).install();
    const second = (await openCache()).install();
    first.uninstall();
    expect(HttpResponseCache.installed).toBe(second);
    await text(fetch(server.url));
    expect(await text(first.fetch(server.url))).toBe('body 2');
    expect([first.requestCount, second.requestCount]).toEqual([1, 1]);
    await second.close();
    expect([HttpResponseCache.installed, fetch]).toEqual([undefined, plainFetch]);
  });
});
