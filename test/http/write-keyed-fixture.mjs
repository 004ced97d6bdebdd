// Wrote test/fixtures/http-1-keyed, with what Larder 1.1 added to the format. A released fixture is never rewritten.
// Usage: node test/http/write-keyed-fixture.mjs FOLDER
import { once } from 'node:events';
import { createServer } from 'node:http';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { Agent } from 'undici';
import { KEYED_OPTIONS, KEYED_REQUESTS } from './keyed-requests.mjs';

let number = 0;
const server = createServer((_, response) => response.setHeader('vary', 'accept-language').end(`body ${number++}`));
await once(server.listen(0, '127.0.0.1'), 'listening');

// Below the cache, so that the stored URLs do not depend on the port.
const dispatcher = new Agent().compose(
  (dispatch) => (options, handler) =>
    dispatch({ ...options, origin: `http://127.0.0.1:${server.address().port}` }, handler),
);

const cache = await HttpResponseCache.open({ directory: process.argv[2], strict: true, ...KEYED_OPTIONS });
for (const [url, init] of KEYED_REQUESTS) await (await cache.fetch(url, { ...init, dispatcher })).text();
await cache.close();
await dispatcher.close();
server.close();
