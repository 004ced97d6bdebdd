import { cpSync } from 'node:fs';
import { DiskLruCache } from '@larder/disk-cache';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { KEYED_OPTIONS, KEYED_REQUESTS } from './keyed-requests.mjs';
import { openCache, setClock, text } from './support.js';

const WRITTEN_AT = Date.UTC(2026, 0, 1);
const noNetwork = { dispatch: () => expect.unreachable('the request went past the cache') };

test('a directory of HTTP format 1 opens whole', async () => {
  setClock(WRITTEN_AT + 30_000);
  const directory = temporaryFolder();
  cpSync(new URL('../fixtures/http-1', import.meta.url), directory, { recursive: true });

  const disk = await DiskLruCache.open({ directory, strict: true });
  // Seven URLs and eight bodies.
  expect(await disk.verify()).toMatchObject({ checked: 15, damaged: [], orphans: [] });
  await disk.close();

  const caches = { private: await openCache({ directory }), shared: await openCache({ directory, type: 'shared' }) };
  async function get(path, headers = {}, type = 'private') {
    const response = await caches[type].fetch(`http://fixture.invalid${path}`, {
      headers: { ...headers, 'cache-control': 'only-if-cached' },
      dispatcher: noNetwork,
    });
    const { status, redirected } = response;
    const cookies = response.headers.getSetCookie();
    return { ...Object.fromEntries(response.headers), status, redirected, cookies, body: await response.text() };
  }

  expect(await get('/old')).toMatchObject({ status: 200, redirected: true, age: '30', body: 'unpacked' });
  expect(await get('/greeting', { 'accept-language': 'de' })).toMatchObject({ body: 'in de' });
  expect(await get('/greeting', { 'accept-language': 'fr' })).toMatchObject({ body: 'in fr' });
  expect(await get('/me', { authorization: 'Bearer example' })).toMatchObject({
    cookies: ['a=1', 'b=2'],
    body: 'my account',
  });
  expect(await get('/long')).toMatchObject({ body: 'larder'.repeat(12_000) });
  expect(await get('/revalidated')).toMatchObject({ etag: '"a"', 'x-revalidated': 'yes', body: '/revalidated' });
  expect(await get('/shared', {}, 'shared')).toMatchObject({ body: '/shared' });
  for (const path of ['/me', '/invalidated', '/shared']) expect(await get(path)).toMatchObject({ status: 504 });
});

test('a directory with keys, credentials and normalised variants opens whole', async () => {
  const directory = temporaryFolder();
  cpSync(new URL('../fixtures/http-1-keyed', import.meta.url), directory, { recursive: true });
  const cache = await openCache({ directory, strict: true, ...KEYED_OPTIONS });
  for (const [index, [url, init]] of KEYED_REQUESTS.entries()) {
    expect(await text(cache.fetch(url, { ...init, cache: 'only-if-cached' }))).toBe(`body ${index}`);
  }
  expect(await cache.remove('http://fixture.invalid/query')).toBe(true);
});
