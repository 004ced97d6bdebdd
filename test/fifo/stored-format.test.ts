import { cpSync, mkdirSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { fill, namesIn, openCache, textOf } from './support/real.js';

// Written by version 1.0.0, and never to be made again.
const FIXTURE = join(import.meta.dirname, '..', 'fixtures', 'fifo-1');
const HELD = [
  ['Résumé 🧾.txt', 'accents and emoji\n'],
  ['../CON', 'no extension\n'],
  ['empty.tar.gz', ''],
  [`${'long '.repeat(200)}.md`, 'a long name\n'],
  ['Invoice 2024.pdf', 'second version\n'],
];

test('a folder of format 1 opens whole and in order, and takes writes', async () => {
  const directory = temporaryFolder();
  cpSync(FIXTURE, directory, { recursive: true });
  const { cache } = await openCache({ directory, maxSize: 60 });
  const files = await cache.list();
  expect(files.map(({ name, path }) => [name, readFileSync(path, 'utf8')])).toEqual(HELD);
  for (const { name, path } of files) expect(await cache.retrieve(name)).toBe(path);
  await fill(cache, { new: 10 });
  expect(await namesIn(cache)).toEqual([...HELD.slice(1).map(([name]) => name), 'new']);
});

test('the sizes in the tickets of version 1.1.0 are checked', async () => {
  const directory = temporaryFolder();
  cpSync(`${FIXTURE}-sizes`, directory, { recursive: true });
  const { cache } = await openCache({ directory });
  expect([await namesIn(cache), await textOf(cache, 'b.txt')]).toEqual([['a.txt', 'b.txt'], 'second version\n']);
  truncateSync(await cache.retrieve('a.txt'), 1);
  expect(await cache.retrieve('a.txt')).toBeUndefined();
});

test('a folder of a newer format is refused and left untouched', async () => {
  const directory = temporaryFolder();
  const newer = join(directory, 'managed', '.larder-fifo-2');
  mkdirSync(newer, { recursive: true });
  await expect(openCache({ directory })).rejects.toMatchObject({ code: 'ERR_NEWER_FORMAT' });
  expect(readdirSync(join(directory, 'managed'))).toEqual([basename(newer)]);
});
