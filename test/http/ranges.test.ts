import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { advance, bytes, FRESH, setUp } from './support.js';

const MODIFIED = 'Thu, 01 Jan 2015 00:00:00 GMT';
const WHOLE = { ...FRESH, etag: '"a"', 'last-modified': MODIFIED, body: '0123456789' };
const FROM_SERVER = { status: 206, body: 'server' };

test.each([
  [{ range: 'bytes=2-4' }, 206, 'bytes 2-4/10', '234'],
  [{ range: 'Bytes=7-' }, 206, 'bytes 7-9/10', '789'],
  [{ range: 'bytes=-2' }, 206, 'bytes 8-9/10', '89'],
  [{ range: 'bytes=-99' }, 206, 'bytes 0-9/10', '0123456789'],
  [{ range: `bytes=9-${'9'.repeat(400)}` }, 206, 'bytes 9-9/10', '9'],
  [{ range: 'bytes=10-' }, 416, 'bytes */10', ''],
  [{ range: 'bytes=-0' }, 416, 'bytes */10', ''],
  [{ range: 'bytes=0-0', 'if-range': '"a"' }, 206, 'bytes 0-0/10', '0'],
  [{ range: 'bytes=0-0', 'if-range': MODIFIED }, 206, 'bytes 0-0/10', '0'],
  [{ range: 'bytes=0-0', 'if-range': '"b"' }, 200, null, '0123456789'],
  [{ range: 'bytes=0-0', 'if-range': 'W/"a"' }, 200, null, '0123456789'],
  [{ range: 'bytes=99-', 'if-range': 'Fri, 02 Jan 2015 00:00:00 GMT' }, 200, null, '0123456789'],
  [{ range: 'bytes=0-0', 'if-none-match': '"a"' }, 304, null, ''],
  [{ range: 'bytes=0-1,4-5' }, 206, null, 'server'],
  [{ range: 'bytes=4-2' }, 206, null, 'server'],
  [{ range: 'items=0-1' }, 206, null, 'server'],
])('%j gets %i, %s', async (headers, status, extent, body) => {
  const { cache, server, get } = await setUp([WHOLE, FROM_SERVER]);
  await get();
  const response = await cache.fetch(server.url, { headers });
  expect([response.status, response.headers.get('content-range'), await response.text()]).toEqual([
    status,
    extent,
    body,
  ]);
  if (extent) expect(response.headers.get('content-length')).toBe(String(body.length));
  expect([await get(), server.requests.length]).toEqual([WHOLE.body, body === 'server' ? 2 : 1]);
});

test('a part of a large body', async () => {
  const body = randomBytes(1_000_000);
  const { cache, server, get } = await setUp([{ ...FRESH, body }]);
  await get();
  const part = await bytes(cache.fetch(server.url, { headers: { range: 'bytes=300000-899999' } }));
  expect([part.equals(body.subarray(300_000, 900_000)), cache.hitCount]).toEqual([true, 1]);
});

test.each([
  [
    'a compressed body is left to the server',
    { ...FRESH, 'content-encoding': 'gzip', body: gzipSync('abc') },
    'server',
  ],
  ['a 404 is served whole', { ...WHOLE, status: 404 }, WHOLE.body],
])('%s', async (_, stored, body) => {
  const { get } = await setUp([stored, FROM_SERVER]);
  await get();
  expect(await get({ headers: { range: 'bytes=0-1' } })).toBe(body);
});

test.each([
  [{ status: 304 }, '01', 200],
  [{ ...FROM_SERVER, etag: '"b"' }, 'server', 504],
])('a stale response is revalidated first, here by %j', async (reply, body, statusAfter) => {
  const { cache, server, get } = await setUp([WHOLE, reply]);
  await get();
  advance(200);
  expect(await get({ headers: { range: 'bytes=0-1' } })).toBe(body);
  expect((await cache.fetch(server.url, { cache: 'only-if-cached' })).status).toBe(statusAfter);
});
