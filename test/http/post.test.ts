import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { Agent, request } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { advance, FRESH, openCache, serve, setUp, text } from './support.js';

const OPTIONS = { methods: ['GET', 'POST'], ttl: '100s' };
const post = (body, headers) => ({ method: 'POST', body, headers, duplex: 'half' });

/** Answers with the request's number and the checksum of its body. */
function serveSums() {
  return serve(async (incoming, response, number) => {
    response.end(`${number} ${crc32(Buffer.concat(await incoming.toArray()))}`);
  });
}

test('a POST is keyed on its body and type, apart from GET and from any number of other POSTs', async () => {
  const { get } = await setUp([{}], OPTIONS);
  const inits = [
    post('0', { 'content-type': 'text/csv' }),
    post(),
    ...Array.from({ length: 40 }, (_, i) => post(`${i}`)),
    {},
  ];
  for (const _ of ['miss', 'hit']) {
    for (const [index, init] of inits.entries()) expect(await get(init)).toBe(`body ${index + 1}`);
  }
});

test.each([
  [{ ttl: '1h' }, FRESH, 'body 2'],
  [{ methods: ['POST'] }, {}, 'body 2'],
  [{ methods: ['POST'] }, { 'last-modified': 'Thu, 01 Jan 2015 00:00:00 GMT' }, 'body 2'],
  [{ methods: ['POST'] }, FRESH, 'body 1'],
  [OPTIONS, { status: 500 }, 'body 2'],
  [OPTIONS, { 'content-type': 'text/event-stream' }, 'body 1'],
])('with %j and the reply %j, the second gets %s', async (options, reply, second) => {
  const { get } = await setUp([reply], options);
  expect([await get(post('a')), await get(post('a'))]).toEqual(['body 1', second]);
});

test('a stale one is sent again without conditions, and a PUT removes it', async () => {
  const { server, get } = await setUp([{ etag: '"a"' }], OPTIONS);
  await get(post('a'));
  advance(200);
  expect([await get(post('a')), server.requests[1].headers['if-none-match']]).toEqual(['body 2', undefined]);
  await get({ method: 'PUT' });
  expect(await get(post('a'))).toBe('body 4');
});

test('every form of one body is the same request', async () => {
  const server = await serveSums();
  const dispatcher = new Agent().compose((await openCache(OPTIONS)).interceptor);
  onTestFinished(() => dispatcher.destroy());
  const bytes = new TextEncoder().encode('-query');
  const forms = [
    Readable.from(['qu', 'ery']),
    'query',
    bytes.subarray(1),
    bytes.slice(1).buffer,
    new Blob(['query']),
    ['que', 'ry'],
  ];
  for (const body of forms) {
    const response = await request(server.url, { method: 'POST', body, dispatcher });
    expect(await response.body.text()).toBe(`1 ${crc32('query')}`);
  }
});

test.each([
  ['a buffer', (bytes) => bytes],
  [
    'a stream',
    (bytes) => new Blob(Array.from({ length: 5 }, (_, i) => bytes.subarray(i * 1e6, (i + 1) * 1e6))).stream(),
  ],
])('too large a body, as %s, arrives whole and is not cached', async (_, bodyOf) => {
  const bytes = Buffer.alloc(5e6, 'larder!');
  const [server, cache] = [await serveSums(), await openCache(OPTIONS)];
  for (const number of [1, 2]) {
    const response = await cache.fetch(server.url, post(bodyOf(bytes)));
    expect(await response.text()).toBe(`${number} ${crc32(bytes)}`);
    expect(response.headers.get('cache-status')).toContain('fwd=bypass');
  }
});

test('an upload that waits for the response is sent as it comes', async () => {
  const server = await serve((incoming, response) => incoming.pipe(response));
  let upload: ReadableStreamDefaultController;
  const body = new ReadableStream({
    start(controller) {
      upload = controller;
    },
  });
  upload.enqueue(Buffer.from('ping'));
  const response = await (await openCache(OPTIONS)).fetch(server.url, post(body));
  upload.close();
  expect(await response.text()).toBe('ping');
});

test('an upload that fails is not taken for a shorter one', async () => {
  const [server, cache] = [await serveSums(), await openCache(OPTIONS)];
  await text(cache.fetch(server.url, post(Buffer.from('start'))));
  async function* failing() {
    yield Buffer.from('start');
    throw new Error('the source failed');
  }
  await expect(cache.fetch(server.url, post(failing()))).rejects.toThrow('fetch failed');
});
