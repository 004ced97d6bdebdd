import { appendFileSync, existsSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bytes, fill, namesIn, openCache, textOf } from './support/real.js';
import { chunks, World } from './support/world.js';

test('an exact fit evicts nothing, and otherwise just enough of the oldest go', async () => {
  const { cache } = await openCache({ maxSize: 10 });
  await fill(cache, { a: 2, b: 3, c: 1, d: 4 });
  expect(await namesIn(cache)).toEqual(['a', 'b', 'c', 'd']);
  const evicted = (await cache.retrieve('a')) as string;
  await fill(cache, { e: 5 });
  expect([await namesIn(cache), existsSync(evicted)]).toEqual([['c', 'd', 'e'], false]);
  await fill(cache, { f: 10 });
  expect(await namesIn(cache)).toEqual(['f']);
});

test('the limit is 5 MiB by default', async () => {
  const { cache } = await openCache();
  await fill(cache, { a: 5 * 2 ** 20 });
  await expect(fill(cache, { b: 5 * 2 ** 20 + 1 })).rejects.toMatchObject({ code: 'ERR_FILE_TOO_LARGE' });
});

test('caching a name again makes it newest at the same path, and counts it once', async () => {
  const { cache } = await openCache({ maxSize: 10 });
  await fill(cache, { a: 6, b: 4 });
  const path = await cache.retrieve('a');
  expect(await cache.cache(bytes(6, 'y'), 'a')).toBe(path);
  expect([await namesIn(cache), await textOf(cache, 'a')]).toEqual([['b', 'a'], 'yyyyyy']);
});

test('order survives a restart, whatever the clock and the modification times say', async () => {
  const { cache, directory, folder } = await openCache({ maxSize: 12 });
  onTestFinished(() => void vi.useRealTimers());
  vi.useFakeTimers({ toFake: ['Date'] });
  const names = [...'lkjihgfedcba'];
  for (const name of names) {
    vi.setSystemTime(Date.now() - 86_400_000);
    await cache.cache(bytes(1), name);
  }
  await cache.close();
  for (const [index, path] of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort().entries()) {
    utimesSync(join(folder, path), index, index);
  }
  const { cache: reopened } = await openCache({ directory, maxSize: 12 });
  await fill(reopened, { z: 2 });
  expect(await namesIn(reopened)).toEqual([...names.slice(2), 'z']);
});

test('remove and clear say what they removed, and free its room', async () => {
  const { cache } = await openCache({ maxSize: 10 });
  await fill(cache, { a: 5, b: 5 });
  expect([await cache.remove('b'), await cache.remove('b'), await cache.retrieve('b')]).toEqual([
    true,
    false,
    undefined,
  ]);
  await fill(cache, { c: 5 });
  await expect(cache.clear({ prefix: 'a' })).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  expect([await cache.clear(), await cache.list()]).toEqual([2, []]);
});

test('setSize evicts at once when lowered, and makes room when raised', async () => {
  const { cache } = await openCache({ maxSize: 10 });
  await fill(cache, { a: 3, b: 3, c: 3 });
  await cache.setSize(6);
  expect(await namesIn(cache)).toEqual(['b', 'c']);
  await cache.setSize(Infinity);
  await fill(cache, { d: 30 });
  expect(await namesIn(cache)).toEqual(['b', 'c', 'd']);
});

test('a lowered limit binds a write that is under way', async () => {
  const { cache, state } = await openCache({ maxSize: 10 });
  const source = new PassThrough();
  source.write('12345678');
  const writing = cache.cache(source, 'a');
  await vi.waitUntil(() => source.readableLength === 0 && readdirSync(join(state, 'staging')).length > 0);
  await cache.setSize(5);
  source.end();
  await expect(writing).rejects.toMatchObject({ code: 'ERR_FILE_TOO_LARGE' });
});

test('opening with a lower limit evicts, and counts files that grew from outside', async () => {
  const { cache, directory } = await openCache({ maxSize: 10 });
  await fill(cache, { a: 3, b: 3, c: 3 });
  appendFileSync((await cache.retrieve('c')) as string, '!');
  const { cache: smaller } = await openCache({ directory, maxSize: 6 });
  await fill(smaller, { d: 2 });
  expect(await namesIn(smaller)).toEqual(['c', 'd']);
});

test.each([0, -1, 0.5, Number.NaN, 'ten', '1.000', null])(
  'a limit of %o is refused and deletes nothing',
  async (limit) => {
    const { cache, directory } = await openCache();
    await fill(cache, { a: 20 });
    await expect(cache.setSize(limit as number)).rejects.toMatchObject({ code: 'ERR_INVALID_LIMIT' });
    await expect(openCache({ directory, maxSize: limit as number })).rejects.toMatchObject({
      code: 'ERR_INVALID_LIMIT',
    });
    expect(await namesIn(cache)).toEqual(['a']);
  },
);

test('a file deleted from outside is a miss, and nothing is evicted for its room', async () => {
  const { cache } = await openCache({ maxSize: 10 });
  await fill(cache, { a: 5 });
  rmSync(await cache.cache(bytes(5), 'b'));
  expect([await cache.retrieve('b'), await namesIn(cache)]).toEqual([undefined, ['a']]);
  await fill(cache, { c: 5 });
  expect(await namesIn(cache)).toEqual(['a', 'c']);
});

test('a large cache is scanned once for each hundredth of it that is evicted, and never to retrieve', async () => {
  const world = new World();
  const actor = world.spawn();
  const cache = await actor.open(300);
  // Named so that the world does not add them all up at every call.
  const write = (index: number) => cache.cache(chunks('x'), `${index}.bin`);
  let scans = 0;
  actor.hook = (call) => {
    if (call.name === 'readdir' && call.path.endsWith('/tickets')) scans++;
    return undefined;
  };
  for (let index = 0; index < 300; index++) await write(index);
  expect([await cache.retrieve('0.bin'), scans]).toEqual([expect.any(String), 1]);
  for (let index = 300; index < 315; index++) await write(index);
  expect(scans).toBeGreaterThan(4);
  expect(scans).toBeLessThan(10);
});
