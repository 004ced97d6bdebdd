import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../support/temporary-folder.js';
import { visit } from '../support/site.js';

const BUILT = { status: 200, cache: 'HIT', stamp: expect.stringMatching(/^built-/) };
const allBytes = (length) => Buffer.from(Array.from({ length }, (_, i) => i % 256));

export function serving(site) {
  test.each(['/items/shared', '/old/shared', '/items/%E4%B8%96%E7%95%8C', `/items/${'long'.repeat(200)}`])(
    'one server serves what the other rendered at %s',
    async (path) => {
      const first = await visit(site.a, path);
      expect(first).toMatchObject({ status: 200, cache: 'MISS', stamp: expect.stringMatching(/^served-/) });
      expect(await visit(site.b, path)).toEqual({ ...first, cache: 'HIT' });
    },
  );

  test.each(['SIGTERM', 'SIGKILL'])('pages and data survive %s', async (signal) => {
    const [directory, slug] = [temporaryFolder(), `after-${signal}`];
    const paths = ['/items/kept', '/old/kept', `/posts/${slug}`];
    const before = await site.start(directory);
    const pages = await Promise.all(paths.map((path) => visit(before, path)));
    await before.stop(signal);
    // Next gives a page whose lifetime it does not know one second.
    await sleep(1100);

    const after = await site.start(directory);
    for (const [i, path] of paths.entries()) expect(await visit(after, path)).toEqual({ ...pages[i], cache: 'HIT' });
    expect((await visit(after, `/live/${slug}`)).text).toBe('v1');
    expect(site.content.requestsFor(slug)).toBe(1);
  });

  test.each(['/', '/items/built', '/items/caf%C3%A9', '/fixed/a', '/old/built', '/old-fixed/a'])(
    'an empty cache serves the prerendered %s',
    async (path) => expect(await visit(site.a, path)).toMatchObject(BUILT),
  );

  test.each(['/fixed/other', '/old-fixed/other', '/old/missing', '/old/late', '/nowhere'])(
    '%s is not found, on either server',
    async (path) => {
      for (const server of [site.a, site.b, site.a]) expect((await visit(server, path)).status).toBe(404);
    },
  );

  test('a redirect, a fallback page and middleware work', async () => {
    expect(await visit(site.a, '/old/moved')).toMatchObject({ status: 307, cache: 'MISS' });
    expect(await visit(site.b, '/old/moved')).toMatchObject({ status: 307, cache: 'HIT' });
    expect(await visit(site.a, '/old-fallback/x')).toMatchObject({ status: 200, stamp: 'fallback' });
    expect(await (await fetch(`${site.a.url}/guarded`)).text()).toBe('guarded');
  });

  test.each(['built', 'later'])("a route handler's bytes come back whole (%s)", async (id) => {
    const first = await fetch(`${site.a.url}/bytes/${id}`);
    expect(Buffer.from(await first.arrayBuffer()).equals(allBytes(300_000))).toBe(true);
    const second = await fetch(`${site.b.url}/bytes/${id}`);
    expect(Buffer.from(await second.arrayBuffer()).equals(allBytes(300_000))).toBe(true);
    expect(second.headers.get('x-nextjs-cache')).toBe('HIT');
    expect(second.headers.get('x-stamp')).toBe(first.headers.get('x-stamp'));
    expect(second.headers.get('x-stamp')).toMatch(id === 'built' ? /^built-/ : /^served-/);
  });

  test.each(['built', 'payload'])("a page's payload for navigation comes back whole (%s)", async (id) => {
    const { stamp } = await visit(site.a, `/items/${id}`);
    const response = await fetch(`${site.b.url}/items/${id}`, { headers: { rsc: '1' } });
    expect(response.headers.get('content-type')).toContain('text/x-component');
    expect(await response.text()).toContain(stamp);
  });

  test("a 'use cache' result, with a Map of bytes, is computed once and comes back whole", async () => {
    const expected = { status: 200, text: 'v1', stamp: allBytes(256).toString('hex') };
    expect(await visit(site.a, '/remembered/whole')).toMatchObject(expected);
    // Next answers before it has stored the result, and a read on the same server waits for that.
    await visit(site.a, '/remembered/whole');
    expect(await visit(site.b, '/remembered/whole')).toMatchObject(expected);
    expect(site.content.requestsFor('whole')).toBe(1);
  });
}
