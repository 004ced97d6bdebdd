import { cpSync } from 'node:fs';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { digest, keysOf, openCache } from './support.js';

const ROWS = Array.from({ length: 30 }, (_, i) => i).filter((i) => i % 3 > 0);
const LABELLED = { 'labelled 😀': 'with labels' };
const TWO_BLOCKS = { 'two blocks': 'larder'.repeat(50_000) };
const LATEST = { '\ud800': 'lone surrogate', empty: '', overwritten: 'new', 'read later': 'from the checkpoint' };

it.each([
  [1, { ...LABELLED, ...TWO_BLOCKS, ...LATEST }],
  [2, { ...Object.fromEntries(ROWS.map((i) => [`row ${i}`, `${i}`])), ...TWO_BLOCKS, ...LABELLED, ...LATEST }],
])('opens a directory of format %d, whole', async (format, values) => {
  const directory = temporaryFolder();
  cpSync(new URL(`../fixtures/disk-${format}`, import.meta.url), directory, { recursive: true });
  const { cache, errors } = await openCache({ directory, keyFormat: 'any', appVersion: 'fixture' });
  expect(await keysOf(cache)).toEqual(Object.keys(values));
  expect(await cache.verify()).toEqual({
    checked: Object.keys(values).length,
    damaged: [],
    unreadable: [],
    orphans: [],
  });
  for (const [key, value] of Object.entries(values)) {
    expect(digest(await cache.read(key))).toBe(digest(Buffer.from(value)));
  }
  const createdAt = Date.UTC(2026, 0, 1);
  expect(await cache.info('labelled 😀')).toEqual({
    key: 'labelled 😀',
    size: 11,
    metadata: { type: 'text/plain' },
    tags: ['a', 'é'],
    createdAt,
    expiresAt: createdAt + 1e14,
  });
  expect([await cache.set('new', 'v'), await cache.lease('empty'), errors]).toEqual([true, expect.anything(), []]);
});
