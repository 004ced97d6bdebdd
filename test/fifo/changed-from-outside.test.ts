import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { nodePlatform } from '../../packages/fifo-cache/dist/platform/node.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { bytes, fill, namesIn, openCache, textOf } from './support/real.js';

describe('a file whose size has changed', () => {
  test.each([
    ['cut short', (path) => truncateSync(path, 100)],
    ['emptied', (path) => truncateSync(path, 0)],
    ['lengthened', (path) => appendFileSync(path, 'more')],
  ])('is a miss for every instance when it is %s, until it is cached again', async (_, change) => {
    const { cache, directory } = await openCache();
    await fill(cache, { a: 100 });
    await setTimeout(20);
    await fill(cache, { a: 5000, b: 1 });
    const { cache: reader } = await openCache({ directory });
    change(await reader.retrieve('a'));
    const all = [cache, reader, (await openCache({ directory })).cache];
    for (const each of all) expect([await each.retrieve('a'), await textOf(each, 'b')]).toEqual([undefined, 'x']);
    await fill(cache, { a: 2 });
    for (const each of all) expect(await textOf(each, 'a')).toBe('xx');
  });

  test('is not listed when it is cut short', async () => {
    const { cache } = await openCache();
    truncateSync(await cache.cache(bytes(5000), 'a'), 100);
    expect(await namesIn(cache)).toEqual([]);
  });

  test('is told from one that another instance keeps replacing', async () => {
    const { cache, directory } = await openCache();
    const { cache: reader } = await openCache({ directory });
    await fill(cache, { a: 1 });
    let size = 1;
    const write = async () => {
      while (size < 30) await fill(cache, { a: ++size });
    };
    const read = async () => {
      while (size < 30) expect(await reader.retrieve('a')).toBeDefined();
    };
    await Promise.all([write(), read(), read()]);
  });

  test('before it was published is refused', async () => {
    const { cache, state } = await openCache();
    await fill(cache, { a: 1 });
    async function* source() {
      yield 'head';
      truncateSync(join(state, 'staging', readdirSync(join(state, 'staging'))[0]), 1);
      yield 'tail';
    }
    await expect(cache.cache(source(), 'a')).rejects.toMatchObject({ code: 'ERR_DISK' });
    expect(await textOf(cache, 'a')).toBe('x');
  });
});

describe('an open cache', () => {
  test('follows its path when the folder is moved, and leaves the moved one alone', async () => {
    const { cache, directory, folder } = await openCache({ maxSize: 10 });
    await fill(cache, { old: 5 });
    renameSync(folder, join(directory, 'moved'));
    const { cache: other } = await openCache({ directory, maxSize: 10 });
    await fill(other, { a: 4, b: 4 });
    await fill(cache, { c: 4 });
    expect([await namesIn(other), await cache.retrieve('old')]).toEqual([['b', 'c'], undefined]);
    expect(await namesIn((await openCache({ directory, subdirectory: 'moved' })).cache)).toEqual(['old']);
  });

  test.each([
    ['an earlier copy', (from, to) => cpSync(from, to, { recursive: true })],
    ['the folder that was moved away', renameSync],
  ])('keeps order and limit when %s is put in its place', async (_, setAside) => {
    const { cache, folder } = await openCache({ maxSize: 10 });
    const aside = join(temporaryFolder(), 'aside');
    await fill(cache, { a: 5, b: 5 });
    setAside(folder, aside);
    await cache.clear();
    rmSync(folder, { recursive: true });
    renameSync(aside, folder);
    await fill(cache, { c: 5 });
    expect(await namesIn(cache)).toEqual(['b', 'c']);
  });

  test('does not serve a removed file that is put back', async () => {
    const { cache } = await openCache();
    const path = await cache.cache(bytes(5), 'a');
    cpSync(path, `${path}.bak`);
    await cache.remove('a');
    renameSync(`${path}.bak`, path);
    expect([await cache.retrieve('a'), readFileSync(path, 'utf8')]).toEqual([undefined, 'xxxxx']);
  });
});

describe('the lock', () => {
  test('goes to a waiter that is overdue before its holder gets it again', async () => {
    const folder = temporaryFolder();
    const path = join(folder, 'lock');
    const order = [];
    const hold = (name) => nodePlatform.lock(path).then((release) => order.push(name) && release());
    const release = await nodePlatform.lock(path);
    const waiting = hold('waiter');
    await expect.poll(() => readdirSync(folder), { timeout: 30_000 }).toContain('lock-wanted');
    await release();
    await Promise.all([hold('holder'), waiting]);
    expect([order, readdirSync(folder)]).toEqual([['waiter', 'holder'], []]);
  });

  test('is not kept for a waiter that died', async () => {
    const { cache, state } = await openCache();
    mkdirSync(join(state, 'lock-wanted'));
    await fill(cache, { a: 1 });
    expect(readdirSync(state).sort()).toEqual(['staging', 'tickets', 'turns']);
  });
});
