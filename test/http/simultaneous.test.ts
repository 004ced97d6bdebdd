import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { advance, bytes, counts, FRESH, openCache, serve, setUp, text } from './support.js';

const many = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

/** A server whose first response the test sends, once `arrived(n)` says that the cache has seen n requests. */
async function setUpHeld(later = FRESH, options = {}) {
  const server = await serve((_, response, number) => {
    if (number > 1) response.writeHead(200, later).end(`body ${number}`);
  });
  const cache = await openCache(options);
  async function arrived(count) {
    await expect.poll(() => [cache.requestCount, server.requests.length], { timeout: 10_000 }).toEqual([count, 1]);
    return server.responses[0];
  }
  return { server, cache, arrived, get: (init) => text(cache.fetch(server.url, init)) };
}

test('cold, and then stale, they reach the server once', async () => {
  const { cache, server, get } = await setUp([{ ...FRESH, etag: '"a"' }, { status: 304 }, FRESH]);
  for (const [index, body] of ['body 1', 'body 1', 'body 3'].entries()) {
    expect(new Set(await many(50, () => get()))).toEqual(new Set([body]));
    expect(server.requests).toHaveLength(index + 1);
    advance(200);
  }
  expect(counts(cache)).toEqual({ requests: 150, network: 3, hits: 148 });
});

test.each([
  ['variant', { ...FRESH, vary: 'x-a' }, {}, (value) => ({ headers: { 'x-a': value } })],
  ['token', FRESH, {}, (value) => ({ headers: { authorization: value } })],
  ['API key', {}, { defaultTtl: '1h' }, (value) => ({ headers: { 'x-api-key': value } })],
  ['POST body', {}, { ttl: '1h', methods: ['POST'] }, (body) => ({ method: 'POST', body })],
])('they reach it once for each %s', async (_, reply, options, initOf) => {
  const { server, get } = await setUp([reply], options);
  const bodies = await many(20, (index) => get(initOf(`${index % 5}`)));
  expect([new Set(bodies).size, server.requests.length]).toEqual([5, 5]);
  expect(bodies).toEqual(bodies.map((_, index) => bodies[index % 5]));
});

test.each([{}, { 'cache-control': 'no-store' }, { status: 500 }, { ...FRESH, vary: '*' }])(
  'each gets its own response if %j is not reusable',
  async (reply) => {
    const { get } = await setUp([reply]);
    expect(new Set(await many(10, () => get())).size).toBe(10);
  },
);

test.each([{ 'cache-control': 'no-store' }, {}])(
  'after %j, nobody waits until a response is reusable',
  async (head) => {
    const server = await serve((_, response, number) => {
      response.writeHead(200, number <= 4 ? head : FRESH);
      // The third is answered only when the fourth has arrived.
      if (number === 4) server.responses[2].end();
      if (number !== 3) response.end();
    });
    const cache = await openCache();
    const get = () => text(cache.fetch(server.url));
    await many(2, get);
    await many(2, get);
    await get();
    advance(200);
    await many(5, get);
    expect(server.requests).toHaveLength(6);
  },
);

test.each([{ status: 503 }, { reset: true }])('with staleIfError, one %j is enough for all', async (failure) => {
  const { server, get } = await setUp([{}, failure], { staleIfError: '1h' });
  await get();
  expect([new Set(await many(10, () => get())), server.requests.length]).toEqual([new Set(['body 1']), 2]);
});

describe('one caller holds up no other', () => {
  test.each([0, 1])('when caller %i aborts', async (quitter) => {
    const { cache, server, arrived, get } = await setUpHeld();
    const abort = new AbortController();
    const calls = [0, 1].map((index) => get(index === quitter ? { signal: abort.signal } : {}));
    const last = cache.fetch(server.url);
    const response = await arrived(3);
    abort.abort('gone');
    await expect(calls[quitter]).rejects.toBe('gone');
    response.writeHead(200, FRESH).end('x'.repeat(1e6));
    expect([(await calls[1 - quitter]).length, (await text(last)).length]).toEqual([1e6, 1e6]);
    expect((await last).headers.get('cache-status')).toMatch(/^Larder; fwd=uri-miss; collapsed; ttl=/);
    expect(server.requests).toHaveLength(1);
  });

  test('when all abort, the request ends', async () => {
    const { arrived, get } = await setUpHeld();
    const abort = new AbortController();
    const calls = many(3, () => get({ signal: abort.signal }).catch((reason) => reason));
    const response = await arrived(3);
    abort.abort('gone');
    expect(await calls).toEqual(['gone', 'gone', 'gone']);
    await expect.poll(() => response.destroyed).toBe(true);
    expect(await get()).toBe('body 2');
  });

  test.each([
    ['fits', 2 ** 26, 1],
    ['turns out too large to store', 2 ** 23, 3],
  ])('when the first does not read a body that %s', async (_, maxSize, requests) => {
    const body = randomBytes(12_000_000);
    const { cache, server } = await setUp([{ ...FRESH, body }], { maxSize });
    const unread = await cache.fetch(server.url);
    expect(await many(2, async () => (await bytes(cache.fetch(server.url))).equals(body))).toEqual([true, true]);
    await cache.clear();
    expect([(await bytes(unread)).equals(body), server.requests.length]).toEqual([true, requests]);
  });

  test('when the first download is cut, the others share a second', async () => {
    const { arrived, get } = await setUpHeld();
    const calls = many(4, () => get().catch(() => 'failed'));
    const response = await arrived(4);
    response.writeHead(200, FRESH).write('start', () => response.socket.end());
    expect(await calls).toEqual(['failed', 'body 2', 'body 2', 'body 2']);
  });

  test('when the first download stalls', async () => {
    const { cache, server, get } = await setUp([{ ...FRESH, unfinished: true }, FRESH]);
    await cache.fetch(server.url);
    expect(await many(3, () => get())).toEqual(['body 2', 'body 2', 'body 2']);
  });
});

test('nobody waits for a response that was requested before a change', async () => {
  const { cache, server, arrived, get } = await setUpHeld();
  const before = get();
  const response = await arrived(1);
  await cache.remove(server.url);
  expect(await get()).toBe('body 2');
  response.writeHead(200, FRESH).end('old');
  expect([await before, await get()]).toEqual(['old', 'body 2']);
});
