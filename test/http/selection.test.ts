import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { advance, cacheControl, counts, FRESH, filesIn, openCache, serveInTurn, setUp, text } from './support.js';

const language = (value) => ({ headers: { 'accept-language': value } });
const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });
const BY_LANGUAGE = { ...FRESH, vary: 'Accept-Language' };

test('paths and queries are told apart, fragments are not, and a URL may be long', async () => {
  const { get } = await setUp([FRESH]);
  const paths = ['/a', '/A', '/a?x=1', '/a?x=2', `/${'long'.repeat(3000)}`];
  for (const path of paths) await get({}, path);
  for (const [index, path] of paths.entries()) expect(await get({}, `${path}#part`)).toBe(`body ${index + 1}`);
});

describe('Vary', () => {
  test('keeps several variants, where an absent field differs from an empty one', async () => {
    const { get } = await setUp([{ ...FRESH, vary: ['X-A', 'x-b, constructor'] }]);
    const variants = [{}, { 'x-a': '' }, { 'x-a': '1' }, { 'x-b': '1' }, { 'x-a': '1', 'x-b': '1' }];
    for (const headers of variants) await get({ headers });
    for (const [index, headers] of variants.entries()) {
      expect(await get({ headers: { ...headers, 'x-other': 'any' } })).toBe(`body ${index + 1}`);
    }
  });

  test.each([
    ['x-list', '1,2', '1 ,  2', true],
    ['x-list', '1,2', '2,1', false],
    ['x-list', 'a', 'A', false],
    ['x-list', '"1, 2"', '"1,2"', false],
    ['accept', 'text/html; q=0.5, */*', 'text/html;q=0.5,*/*', true],
    ['accept-encoding', 'gzip, br;q=0.50', 'BR; q=0.5,GZIP;q=1.0', true],
    ['accept-language', 'en, de', 'DE,en', true],
    ['accept-language', 'en, de;q=0.5', 'de, en;q=0.5', false],
    ['cookie', 'a=1,2', 'a=1, 2', false],
  ])('%s: %s and %s are the same: %s', async (name, first, second, same) => {
    const { get } = await setUp([{ ...FRESH, vary: name }]);
    await get({ headers: { [name]: first } });
    expect(await get({ headers: { [name]: second } })).toBe(same ? 'body 1' : 'body 2');
  });

  test('the order of languages counts where the server has named its choice', async () => {
    const { get } = await setUp([{ ...BY_LANGUAGE, 'content-language': 'en' }]);
    await get(language('en, de'));
    expect([await get(language('EN,DE')), await get(language('de, en'))]).toEqual(['body 1', 'body 2']);
  });

  test('keeps every variant of a concurrent burst', async () => {
    const { cache, get } = await setUp([BY_LANGUAGE]);
    const all = () => Promise.all(['de', 'en', 'fr', 'it', 'nl'].map((tag) => get(language(tag))));
    expect(await all()).toEqual(await all());
    expect(cache.hitCount).toBe(5);
  });

  test('replaces one variant and leaves the others', async () => {
    const { get } = await setUp([BY_LANGUAGE]);
    await get(language('de'));
    await get(language('fr'));
    await get({ ...language('de'), cache: 'reload' });
    expect([await get(language('de')), await get(language('fr'))]).toEqual(['body 3', 'body 2']);
  });

  test('keeps the 32 latest variants', async () => {
    const { get } = await setUp([BY_LANGUAGE]);
    for (let number = 1; number <= 33; number++) await get(language(`x-${number}`));
    expect([await get(language('x-2')), await get(language('x-1'))]).toEqual(['body 2', 'body 34']);
  });
});

describe('unsafe methods', () => {
  test.each(['POST', 'PUT', 'PATCH', 'DELETE', 'PURGE'])('%s removes every variant of its URL', async (method) => {
    const { cache, get } = await setUp([BY_LANGUAGE]);
    await get(language('de'));
    await get(language('fr'));
    expect(await get({ method, body: 'change' })).toBe('body 3');
    expect(cache.size).toBe(0);
    expect(await get(language('fr'))).toBe('body 4');
  });

  test.each([
    ['POST', 500],
    ['DELETE', 403],
    ['OPTIONS', 200],
  ])('%s answered with %i removes nothing', async (method, status) => {
    const { get } = await setUp([FRESH, { status }]);
    await get();
    await get({ method });
    expect(await get()).toBe('body 1');
  });

  test.each(['location', 'content-location'])('remove the URL in %s, on their own origin only', async (name) => {
    const { cache, server, get } = await setUp([FRESH, { [name]: '../item?id=1' }, FRESH]);
    await get({}, '/item?id=1');
    const stranger = await serveInTurn({ [name]: `${server.url}/item?id=1` });
    await text(cache.fetch(stranger.url, { method: 'POST' }));
    expect(await get({}, '/item?id=1')).toBe('body 1');
    await get({ method: 'POST' }, '/items/new');
    expect(await get({}, '/item?id=1')).toBe('body 3');
  });

  test('keep out a response that was on its way', async () => {
    const { cache, server, get } = await setUp([{ ...FRESH, unfinished: true }, FRESH]);
    const before = await cache.fetch(server.url);
    await get({ method: 'PUT' });
    server.responses[0].end();
    expect([await before.text(), await get()]).toEqual(['body 1', 'body 3']);
  });
});

describe('HEAD', () => {
  test('is answered from a stored GET, and never the other way round', async () => {
    const { cache, server, get } = await setUp([{ ...FRESH, 'content-length': '6' }]);
    await get({ method: 'HEAD' });
    expect(await get()).toBe('body 2');
    const response = await cache.fetch(server.url, { method: 'HEAD' });
    expect([response.headers.get('content-length'), await response.text()]).toEqual(['6', '']);
    expect(counts(cache)).toEqual({ requests: 3, network: 2, hits: 1 });
  });

  test.each([
    ['"a"', 'body 1'],
    ['"b"', 'body 3'],
  ])('that finds ETag %s leads to %s', async (etag, next) => {
    const { get } = await setUp([
      { ...FRESH, etag: '"a"' },
      { ...FRESH, etag },
    ]);
    await get();
    await get({ method: 'HEAD', cache: 'reload' });
    expect(await get()).toBe(next);
  });
});

describe('private and shared caches', () => {
  test.each([
    [{ 'cache-control': 'private, max-age=100' }, {}, 'body 2'],
    [{ 'cache-control': 'Private="x-a", max-age=100' }, {}, 'body 2'],
    [{ ...FRESH, 'set-cookie': 'id=1' }, {}, 'body 2'],
    [FRESH, bearer('a'), 'body 2'],
    [FRESH, {}, 'body 1'],
    [{ 'cache-control': 'public, max-age=100' }, bearer('a'), 'body 1'],
    [{ 'cache-control': 'max-age=100, proxy-revalidate' }, {}, 'body 1'],
  ])('%j to a request with %j: a private cache reuses it, a shared one gives %s', async (reply, init, shared) => {
    for (const [type, second] of [
      [undefined, 'body 1'],
      ['shared', shared],
    ]) {
      const { cache, get } = await setUp([reply], { type });
      await get(init);
      expect(cache.size > 0).toBe(second === 'body 1');
      expect(await get(init)).toBe(second);
    }
  });

  test('a shared cache obeys s-maxage, and never serves such a response stale', async () => {
    const { get } = await setUp([{ 'cache-control': 'max-age=10, s-maxage=100' }], { type: 'shared' });
    await get();
    advance(50);
    expect(await get()).toBe('body 1');
    advance(100);
    expect(await get(cacheControl('max-stale'))).toBe('body 2');
  });

  test("a shared cache gives nobody another's cookie", async () => {
    const reply = { 'cache-control': 'public, max-age=100', 'set-cookie': 'id=1' };
    const { cache, server } = await setUp([reply], { type: 'shared' });
    const cookies = async () => {
      const response = await cache.fetch(server.url);
      return [await response.text(), ...response.headers.getSetCookie()];
    };
    expect([await cookies(), await cookies()]).toEqual([['body 1', 'id=1'], ['body 1']]);
  });

  test('a shared cache does not read what a private one left in its directory', async () => {
    const directory = temporaryFolder();
    const { server, get } = await setUp([FRESH], { directory });
    await get();
    const shared = await openCache({ directory, type: 'shared' });
    expect(await text(shared.fetch(server.url))).toBe('body 2');
  });

  test('a private cache keeps accounts apart', async () => {
    const { get } = await setUp([FRESH]);
    const all = async () => [await get(bearer('a')), await get(bearer('b')), await get()];
    await all();
    expect(await all()).toEqual(['body 1', 'body 2', 'body 3']);
  });
});

test('request credentials never reach the disk, even when they select the variant', async () => {
  const directory = temporaryFolder();
  const { cache, get } = await setUp([{ ...FRESH, vary: 'authorization, cookie, x-api-key' }], { directory });
  const headers = { authorization: 'Bearer SECRET', cookie: 'id=SECRET', 'x-api-key': 'SECRET' };
  const fetchIt = () => get({ headers }, '/SECRET?token=SECRET');
  expect([await fetchIt(), await fetchIt()]).toEqual(['body 1', 'body 1']);
  await cache.close();
  const everything = filesIn(directory).map(({ path, content }) => path + content.toString('latin1'));
  expect(everything.join()).toContain('body 1');
  expect(everything.join()).not.toContain('SECRET');
});
