import { createHash, randomBytes } from 'node:crypto';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { bytes, counts, FRESH, openCache, serve, setUp, text } from './support.js';

async function view(pending) {
  const response = await pending;
  const { status, statusText, url, redirected, type } = response;
  const perConnection = ['age', 'cache-status', 'connection', 'keep-alive', 'transfer-encoding'];
  const headers = [...response.headers].filter(([name]) => !perConnection.includes(name));
  return { status, statusText, url, redirected, type, headers, body: await response.text() };
}

test.each([0, 1, 65_536, 65_537, 3_000_000])('a body of %i bytes comes back whole', async (size) => {
  const body = randomBytes(size);
  const { cache, server } = await setUp([{ ...FRESH, body }]);
  for (const _ of ['miss', 'hit']) expect((await bytes(cache.fetch(server.url))).equals(body)).toBe(true);
  expect(cache.hitCount).toBe(1);
});

describe('a hit looks like the response from the network', () => {
  const content = 'a line that compresses well\n'.repeat(100);

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('with %s, which stays compressed on disk', async (coding, compress) => {
    const { cache, server } = await setUp([{ ...FRESH, 'content-encoding': coding, body: compress(content) }]);
    const first = await view(cache.fetch(server.url));
    expect(first.body).toBe(content);
    expect(await view(cache.fetch(server.url))).toEqual(first);
    expect(cache.hitCount).toBe(1);
    expect(cache.size).toBeLessThan(content.length);
  });

  test.each([200, 204, 410])('with status %i, its own reason, and repeated and non-ASCII fields', async (status) => {
    const fields = ['cache-control', 'max-age=100', 'set-cookie', 'a=1', 'set-cookie', 'b=2', 'x-name', 'caf\xe9'];
    const server = await serve((_, response) => {
      for (let index = 0; index < fields.length; index += 2) response.appendHeader(fields[index], fields[index + 1]);
      response.writeHead(status, 'Just So').end(Buffer.from('body'));
    });
    const cache = await openCache();
    const first = await view(cache.fetch(server.url));
    expect(first.headers).toEqual(
      expect.arrayContaining([
        ['x-name', 'caf\xe9'],
        ['set-cookie', 'b=2'],
      ]),
    );
    expect(await view(cache.fetch(server.url))).toEqual(first);
    expect(cache.hitCount).toBe(1);
  });

  test.each([301, 302, 307, 308])('through a %i redirect, followed or not', async (status) => {
    const { cache, server } = await setUp([{ ...FRESH, status, location: '/new' }, FRESH]);
    const first = await view(cache.fetch(`${server.url}/old`));
    expect(first).toMatchObject({ url: `${server.url}/new`, redirected: true, body: 'body 2' });
    await server.stop();
    expect(await view(cache.fetch(`${server.url}/old`))).toEqual(first);
    expect(await view(cache.fetch(`${server.url}/old`, { redirect: 'manual' }))).toMatchObject({ status });
    await expect(cache.fetch(`${server.url}/old`, { redirect: 'error' })).rejects.toThrow('fetch failed');
    expect(cache.networkCount).toBe(2);
  });

  test('when its integrity is checked', async () => {
    const { get } = await setUp([FRESH]);
    const integrity = (body) => `sha256-${createHash('sha256').update(body).digest('base64')}`;
    await get();
    expect(await get({ integrity: integrity('body 1') })).toBe('body 1');
    await expect(get({ integrity: integrity('body 2') })).rejects.toThrow('fetch failed');
  });
});

test('fields of the connection are not stored', async () => {
  const { cache, server, get } = await setUp([{ ...FRESH, connection: 'x-hop', 'x-hop': '1' }]);
  await get();
  expect([...(await cache.fetch(server.url)).headers.keys()]).toEqual(['age', 'cache-control', 'cache-status', 'date']);
});

test('a temporary redirect is asked for again, and its target is not', async () => {
  const redirect = { status: 302, location: '/new' };
  const { cache, get } = await setUp([redirect, FRESH, redirect]);
  expect([await get(), await get()]).toEqual(['body 2', 'body 2']);
  expect(counts(cache)).toEqual({ requests: 4, network: 3, hits: 1 });
});

test('a short response is stored though nobody reads it', async () => {
  const { cache, server, get } = await setUp([FRESH]);
  await cache.fetch(server.url);
  expect(await get()).toBe('body 1');
});

describe('a body that is under way', () => {
  /** The first response stops after `start`; later ones are whole. */
  async function startDownload(headers, init) {
    const { cache, server, get } = await setUp([
      { ...FRESH, ...headers, body: 'start', unfinished: true },
      { ...FRESH, body: 'whole body' },
    ]);
    const reader = (await cache.fetch(server.url, init)).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe('start');
    return { cache, open: server.responses[0], reader, again: get };
  }

  test('reaches the caller before it ends, and is stored when it does', async () => {
    const { open, reader, again } = await startDownload();
    open.end(', end');
    while (!(await reader.read()).done);
    expect(await again()).toBe('start, end');
  });

  test.each([{}, { 'content-length': '10' }])('is not stored if the connection is cut (%j)', async (headers) => {
    const { open, reader, again } = await startDownload(headers);
    open.socket.end();
    await expect(reader.read()).rejects.toThrow('terminated');
    expect(await again()).toBe('whole body');
  });

  test('is not stored if the caller aborts, which ends the download', async () => {
    const abort = new AbortController();
    const { open, reader, again } = await startDownload({}, { signal: abort.signal });
    abort.abort();
    await expect(reader.read()).rejects.toMatchObject({ name: 'AbortError' });
    await expect.poll(() => open.destroyed).toBe(true);
    expect(await again()).toBe('whole body');
  });

  test('is not stored if the caller cancels it', async () => {
    const { open, reader, again } = await startDownload();
    await reader.cancel();
    await expect.poll(() => open.destroyed).toBe(true);
    expect(await again()).toBe('whole body');
  });

  test.each(['close', 'destroy', 'clear'])('goes on through %s', async (method) => {
    const { cache, open, reader } = await startDownload();
    await cache[method]();
    open.end(', end');
    expect(Buffer.from((await reader.read()).value).toString()).toBe(', end');
    expect((await reader.read()).done).toBe(true);
  });
});

test('a body that only the closing of the connection ends is not stored', async () => {
  const server = await serve(({ socket }, _, number) => {
    socket.end(`HTTP/1.1 200 OK\r\nCache-Control: max-age=100\r\n\r\nbody ${number}`);
  });
  const cache = await openCache();
  expect([await text(cache.fetch(server.url)), await text(cache.fetch(server.url))]).toEqual(['body 1', 'body 2']);
});

test('a 206 is never stored, and a whole response answers later ranges', async () => {
  const partial = { ...FRESH, status: 206, 'content-range': 'bytes 0-5/100' };
  const { get } = await setUp([partial, partial, FRESH]);
  const range = { headers: { range: 'bytes=0-5' } };
  const bodies = [await get(range), await get(), await get(), await get(range), await get()];
  expect(bodies).toEqual(['body 1', 'body 2', 'body 3', 'body 3', 'body 3']);
});

test.each([{}, { 'content-length': '300000' }])('a body past maxSize arrives and evicts nothing (%j)', async (head) => {
  const body = 'x'.repeat(300_000);
  const errors = [];
  const { cache, get } = await setUp([FRESH, { ...FRESH, ...head, body }], {
    maxSize: 100_000,
    onError: (error) => errors.push(error),
  });
  await get({}, '/small');
  expect(await get({}, '/large')).toHaveLength(body.length);
  await cache.flush();
  expect([await get({}, '/small'), errors]).toEqual(['body 1', []]);
});
