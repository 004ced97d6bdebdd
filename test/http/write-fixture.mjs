// Wrote test/fixtures/http-1. A released fixture is never rewritten.
// Usage: node test/http/write-fixture.mjs FOLDER
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { Agent } from 'undici';

const date = 'Thu, 01 Jan 2026 00:00:00 GMT';
Date.now = () => Date.parse(date);

const server = createServer(({ url, headers }, response) => {
  const send = (status, fields, body) =>
    response.writeHead(status, { date, 'cache-control': 'max-age=100', ...fields }).end(body);
  if (headers['if-none-match']) send(304, { 'x-revalidated': 'yes' });
  else if (url === '/old') send(301, { location: '/gzip?page=1' });
  else if (url === '/gzip?page=1') send(200, { 'content-encoding': 'gzip' }, gzipSync('unpacked'));
  else if (url === '/greeting') send(200, { vary: 'accept-language' }, `in ${headers['accept-language']}`);
  else if (url === '/me') send(200, { 'set-cookie': ['a=1', 'b=2'] }, 'my account');
  else if (url === '/long') send(200, {}, 'larder'.repeat(12_000));
  else send(200, { etag: '"a"' }, url);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

// Below the cache, so that the stored URLs do not depend on the port.
const dispatcher = new Agent().compose(
  (dispatch) => (options, handler) =>
    dispatch({ ...options, origin: `http://127.0.0.1:${server.address().port}` }, handler),
);

async function store(type, requests) {
  const cache = await HttpResponseCache.open({ directory: process.argv[2], type, strict: true });
  for (const [path, init] of requests) {
    await (await cache.fetch(`http://fixture.invalid${path}`, { ...init, dispatcher })).arrayBuffer();
  }
  await cache.close();
}

await store('private', [
  ['/old'],
  ['/greeting', { headers: { 'accept-language': 'de' } }],
  ['/greeting', { headers: { 'accept-language': 'fr' } }],
  ['/me', { headers: { authorization: 'Bearer example' } }],
  ['/long'],
  ['/revalidated'],
  ['/revalidated', { cache: 'no-cache' }],
  ['/invalidated'],
  ['/invalidated', { method: 'DELETE' }],
]);
await store('shared', [['/shared']]);
await dispatcher.close();
server.close();
