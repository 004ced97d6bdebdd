import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { openCache, serve, setUp } from './support.js';

const FOR_A_DAY = { 'cache-control': 'max-age=86400' };

async function runClient(directory, requests) {
  const script = fileURLToPath(new URL('client.mjs', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [script, directory, ...requests]);
  return JSON.parse(stdout);
}

function summary(body) {
  return { size: body.length, sum: crc32(body) };
}

test("two processes see each other's responses and invalidations, without the undici package", async () => {
  const directory = temporaryFolder();
  const { server, get } = await setUp([FOR_A_DAY], { directory });
  await get({}, '/a');
  await get({}, '/b');
  const other = await runClient(directory, [`GET ${server.url}/a`, `PUT ${server.url}/b`, `GET ${server.url}/c`]);
  expect(other).toMatchObject({ bodies: ['body 1', 'body 3', 'body 4'].map(summary), hits: 1, loadedUndici: false });
  expect([await get({}, '/c'), await get({}, '/b')]).toEqual(['body 4', 'body 5']);
});

test('processes that fetch and invalidate the same URLs at once each get whole bodies', async () => {
  const bodyOf = (path) => path.repeat(path === '/0' ? 100_000 : 100);
  const server = await serve((request, response) => response.writeHead(200, FOR_A_DAY).end(bodyOf(request.url)));
  const paths = Array.from({ length: 90 }, (_, index) => `/${index % 3}`);
  const requests = paths.map((path, index) => `${index % 7 === 6 ? 'POST' : 'GET'} ${server.url}${path}`);
  const directory = temporaryFolder();
  await openCache({ directory });
  for (const { bodies, hits } of await Promise.all([runClient(directory, requests), runClient(directory, requests)])) {
    expect(bodies).toEqual(paths.map(bodyOf).map(summary));
    expect(hits).toBeGreaterThan(0);
  }
});

test('a 500 MiB body is stored and served in under 150 MiB of memory', { timeout: 180_000 }, async () => {
  const blocks = Array(500).fill(randomBytes(2 ** 20));
  const server = await serve((_, response) => Readable.from(blocks).pipe(response.writeHead(200, FOR_A_DAY)));
  const whole = { size: 500 * 2 ** 20, sum: blocks.reduce((sum, block) => crc32(block, sum), 0) };
  const directory = temporaryFolder();
  // A process for each: over a longer run, the peak shows how V8 sizes its heap under the machine's load.
  for (const expectedHits of [0, 1]) {
    const { bodies, hits, peakMemory } = await runClient(directory, [`GET ${server.url}`]);
    expect([bodies, hits]).toEqual([[whole], expectedHits]);
    expect(peakMemory / 2 ** 20).toBeLessThan(150);
  }
});
