import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http2';
import { Readable } from 'node:stream';
import { Agent, getGlobalDispatcher, H2CClient, interceptors, request, fetch as undiciFetch } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { advance, counts, FRESH, openCache, serve, serveInTurn, text } from './support.js';

/** `chain` is given the cache's interceptor, and lists the agent's from the network outwards. */
async function clientOf(server, chain = (cached) => [cached]) {
  const cache = await openCache();
  const dispatcher = new Agent().compose(chain(cache.interceptor));
  onTestFinished(() => dispatcher.destroy());
  const send = (options) => dispatcher.request({ origin: server.url, path: '/', method: 'GET', ...options });
  return { cache, dispatcher, send, get: async (options) => (await send(options)).body.text() };
}

test("request, undici's fetch and Node's fetch share what is stored", async () => {
  const server = await serveInTurn(FRESH);
  const { cache, dispatcher, get } = await clientOf(server);
  expect(await get()).toBe('body 1');
  for (const anyFetch of [undiciFetch, fetch, cache.fetch]) {
    expect(await text(anyFetch(server.url, { dispatcher }))).toBe('body 1');
  }
  expect(counts(cache)).toEqual({ requests: 4, network: 1, hits: 3 });
});

test("install covers undici's own calls, and uninstall restores its global dispatcher", async () => {
  const server = await serveInTurn(FRESH);
  const before = getGlobalDispatcher();
  const cache = (await openCache()).install();
  expect(await (await request(server.url)).body.text()).toBe('body 1');
  expect(await text(undiciFetch(server.url))).toBe('body 1');
  cache.uninstall();
  expect(getGlobalDispatcher()).toBe(before);
});

test('revalidates, and answers a conditional request', async () => {
  const server = await serveInTurn({ ...FRESH, etag: '"a"' }, { status: 304 });
  const { cache, send, get } = await clientOf(server);
  await get();
  advance(200);
  expect(await get()).toBe('body 1');
  expect(await send({ headers: { 'If-None-Match': '"a"' } })).toMatchObject({
    statusCode: 304,
    headers: { etag: '"a"' },
  });
  expect(counts(cache)).toEqual({ requests: 3, network: 2, hits: 2 });
});

test('reads headers in each form that undici takes', async () => {
  const server = await serveInTurn({ ...FRESH, vary: 'x-a' });
  const { get } = await clientOf(server);
  expect(await get({ headers: new Map([['x-a', ['1', '2']]]).entries() })).toBe('body 1');
  expect(server.requests[0].headers['x-a']).toBe('1, 2');
  for (const headers of [{ 'X-A': ['1', '2'] }, ['x-a', '1', 'X-A', '2'], new Headers({ 'x-a': '1, 2' })]) {
    expect(await get({ headers })).toBe('body 1');
  }
  await expect(get({ headers: ['x-a'] })).rejects.toMatchObject({ code: 'UND_ERR_INVALID_ARG' });
});

test('tells requests apart by query and Host, and does not cache a GET with a body', async () => {
  const { get } = await clientOf(await serveInTurn(FRESH));
  const requests = [{}, { query: { page: 1 } }, { query: { page: 2 } }, { headers: { host: 'other.test' } }];
  for (const options of requests) await get(options);
  expect([await get({ body: 'search' }), await get({ body: 'search' })]).toEqual(['body 5', 'body 6']);
  for (const [index, options] of requests.entries()) expect(await get(options)).toBe(`body ${index + 1}`);
  expect(await get({ path: '/?page=2' })).toBe('body 3');
});

test('relays uploads, informational responses and trailers', async () => {
  const server = await serve((incoming, response) => {
    response.writeProcessing();
    response.addTrailers({ 'x-sum': '7' });
    incoming.pipe(response);
  });
  const { send } = await clientOf(server);
  const seen = [];
  const { body, trailers } = await send({
    method: 'POST',
    body: Readable.from(['up', 'load']),
    onInfo: ({ statusCode }) => seen.push(statusCode),
  });
  expect([await body.text(), trailers, seen]).toEqual(['upload', { 'x-sum': '7' }, [102]]);
});

test('leaves an upgrade alone', async () => {
  const server = await serve(({ socket }) => {
    socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: chat\r\n\r\n');
  });
  const { cache, dispatcher } = await clientOf(server);
  const { headers, socket } = await dispatcher.upgrade({ origin: server.url, path: '/', protocol: 'chat' });
  socket.destroy();
  expect([headers.upgrade, cache.requestCount]).toEqual(['chat', 0]);
});

test('stores a response over HTTP/2, which needs no length', async () => {
  const server = createServer((_, response) => response.writeHead(200, FRESH).end('framed'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const cache = await openCache();
  const dispatcher = new H2CClient(origin).compose(cache.interceptor);
  onTestFinished(() => dispatcher.destroy());
  for (const _ of ['miss', 'hit']) expect(await (await request(origin, { dispatcher })).body.text()).toBe('framed');
  expect(cache.hitCount).toBe(1);
});

test('a hit waits for a slow reader, and survives one that changes or abandons its chunks', async () => {
  const content = randomBytes(4_000_000);
  const { cache, send } = await clientOf(await serveInTurn({ ...FRESH, body: content }));
  for await (const chunk of (await send()).body) chunk.fill(0);

  const { body: waiting } = await send();
  await once(waiting, 'readable');
  const whole = Buffer.from(await (await send()).body.arrayBuffer());
  expect(whole.equals(content)).toBe(true);
  expect(waiting.readableLength).toBeLessThan(content.length / 2);
  waiting.on('error', () => {}).destroy();
  expect(cache.hitCount).toBe(2);
});

test.each([
  ['below', (cached, retry) => [retry, cached]],
  ['above', (cached, retry) => [cached, retry]],
])('works with retry %s it', async (_, order) => {
  const server = await serveInTurn({ status: 503 }, { reset: true }, { ...FRESH, etag: '"a"' }, { status: 304 });
  const { get } = await clientOf(server, (cached) => order(cached, interceptors.retry({ minTimeout: 1 })));
  expect([await get(), await get()]).toEqual(['body 3', 'body 3']);
  advance(200);
  expect([await get(), server.requests.length]).toEqual(['body 3', 4]);
});

test.each([
  ['above', (cached, redirect) => [cached, redirect], ['body 2', 'body 2']],
  ['below', (cached, redirect) => [redirect, cached], ['body 2', 'body 4']],
])("with redirect %s it, a target's response is not stored under the first URL", async (_, order, bodies) => {
  const hop = { status: 302, location: '/target' };
  const server = await serveInTurn(hop, FRESH, hop, FRESH);
  const { send, get } = await clientOf(server, (cached) =>
    order(cached, interceptors.redirect({ maxRedirections: 1 })),
  );
  const { body, context } = await send();
  expect([await body.text(), await get()]).toEqual(bodies);
  expect(context.history.map(({ pathname }) => pathname)).toEqual(['/', '/target']);
});

test('a caller that changes the headers of a hit changes no later one', async () => {
  const { send, get } = await clientOf(await serveInTurn({ ...FRESH, 'set-cookie': ['a=1', 'b=2'] }));
  await get();
  (await send()).headers['set-cookie'].pop();
  expect((await send()).headers['set-cookie']).toEqual(['a=1', 'b=2']);
});

test('after close, requests go to the network', async () => {
  const { cache, get } = await clientOf(await serveInTurn(FRESH));
  await get();
  await cache.close();
  expect([await get(), await get({ method: 'POST' })]).toEqual(['body 2', 'body 3']);
});
