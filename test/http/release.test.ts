import { randomBytes } from 'node:crypto';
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
