import { expect, test } from 'vitest';
import { openIn } from '../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/dist/platform/platform.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const COUNT = 7000;

/** Gives a function that opens the cache a day after all its entries were written to live for an hour. */
async function expiredOvernight() {
  const directory = temporaryFolder();
  const cache = await openIn({}, { directory, ttl: '1h' });
  await Promise.all(Array.from({ length: COUNT }, (_, i) => cache.set(`k${i}`, 'v')));
  await cache.close();
  // The monotonic clock stands still, as for a program that ends before any pause does.
  const clock = { ...nodePlatform.clock, now: () => Date.now() + 86_400_000, elapsed: () => 0 };
  return (options = {}) => openIn({ platform: { ...nodePlatform, clock } }, { directory, ...options });
}

test('open and close each drop a share of the expired entries, and trim drops the rest', async () => {
  const open = await expiredOvernight();
  const first = await open();
  expect([first.count, await first.has(`k${COUNT - 1}`)]).toEqual([COUNT - 2048, false]);
  await first.close();
  expect(first.stats().expirations).toBe(2 * 2048);

  const second = await open();
  await second.trim();
  expect(second.count).toBe(0);
  await second.close();
});

test('a limit is met at once all the same', async () => {
  const cache = await (await expiredOvernight())({ maxFileCount: 100 });
  expect(cache.count).toBeLessThanOrEqual(100);
  expect(cache.stats().evictions).toBe(0);
  await cache.close();
});
