import { cpSync } from 'node:fs';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { digest, keysOf, openCache } from './support.js';

it('opens a directory of format 1, whole', async () => {
  const directory = temporaryFolder();
  cpSync(new URL('../fixtures/disk-1', import.meta.url), directory, { recursive: true });
  const { cache, errors } = await openCache({ directory, keyFormat: 'any', appVersion: 'fixture' });
  const values = {
    'labelled 😀': 'with labels',
    'two blocks': 'larder'.repeat(50_000),
    '\ud800': 'lone surrogate',
    empty: '',
    overwritten: 'new',
    'read later': 'from the checkpoint',
  };
  expect(await keysOf(cache)).toEqual(Object.keys(values));
  expect(await cache.verify()).toEqual({ checked: 6, damaged: [], unreadable: [], orphans: [] });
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
