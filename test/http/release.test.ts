import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { openFilesIn } from './open-files.mjs';
import { bytes, FRESH, setUp } from './support.js';

const onLinux = test.runIf(process.platform === 'linux');
const body = randomBytes(3_000_000);

onLinux.each([
  ['close', 1],
  ['destroy', 2],
])('after %s, unread hits hold no file and can still be read', async (method, requests) => {
  const directory = temporaryFolder();
  const { cache, server, get } = await setUp([{ ...FRESH, body }], { directory });
  await get();
  const unread = await Promise.all([1, 2, 3].map(() => cache.fetch(server.url)));
  expect(openFilesIn(directory)).toBeGreaterThan(0);
  await cache[method]();
  expect(openFilesIn(directory)).toBe(0);
  expect([(await bytes(unread[0])).equals(body), server.requests.length]).toEqual([true, requests]);
  await expect.poll(() => openFilesIn(directory)).toBe(0);
});

onLinux('what a program drops is given back', async () => {
  const { server } = await setUp([{ ...FRESH, body }]);
  const script = fileURLToPath(new URL('dropping.mjs', import.meta.url));
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [
    '--expose-gc',
    script,
    temporaryFolder(),
    server.url,
  ]);
  expect([JSON.parse(stdout), stderr]).toEqual([{ hits: 10, cachesLeft: 0, openFiles: 0 }, '']);
});
