import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../support/temporary-folder.js';
import { revalidate, visit } from '../support/site.js';

/** Submits the example's form, whose server action calls `updateTag`. */
async function updateTag(server, tag) {
  const [action] = /\$ACTION_ID_\w+/.exec(await (await fetch(`${server.url}/edit`)).text());
  const body = new FormData();
  body.set(action, '');
  body.set('tag', tag);
  const response = await fetch(`${server.url}/edit`, { method: 'POST', body, headers: { origin: server.url } });
  await response.text();
  expect(response.status).toBe(200);
}

const CALLS = {
  revalidateTag: (server, _path, tag) => revalidate(server, { tag }),
  revalidatePath: (server, path) => revalidate(server, { path }),
  updateTag: (server, _path, tag) => updateTag(server, tag),
};
const KINDS = {
  page: '/posts/',
  'fetch data': '/live/',
  "'use cache' result": '/remembered/',
  "page over 'use cache'": '/views/one/',
};

export function revalidating(site, major) {
  let count = 0;
  const newSlug = () => `post-${count++}`;
  const textAt = async (server, path) => (await visit(server, path)).text;

  test('a page is served stale after its time, and then renewed for both servers', async () => {
    const renew = async (path) => {
      const { stamp } = await visit(site.a, path);
      await sleep(3100);
      expect(await visit(site.b, path)).toMatchObject({ stamp, cache: 'STALE' });
      await expect.poll(async () => (await visit(site.b, path)).stamp).not.toBe(stamp);
      expect((await visit(site.a, path)).stamp).not.toBe(stamp);
    };
    await Promise.all(['/timed/x', '/old/timed'].map(renew));
  });

  describe.each(Object.keys(CALLS))('%s on one server', (call) => {
    test.each(Object.keys(KINDS))("holds at the other's next request for a %s, and for no other", async (kind) => {
      const [slug, other] = [newSlug(), newSlug()];
      const [path, otherPath] = [KINDS[kind] + slug, KINDS[kind] + other];
      for (const each of [path, otherPath, path, otherPath]) expect(await textAt(site.b, each)).toBe('v1');
      site.content.edit(slug);
      site.content.edit(other);
      expect(await textAt(site.a, path)).toBe('v1');

      await CALLS[call](site.a, path, slug);
      expect(await textAt(site.b, path)).toBe('v2');
      expect(await textAt(site.a, path)).toBe('v2');
      expect(await textAt(site.b, otherPath)).toBe('v1');
    });

    test.each(Object.keys(KINDS))('holds for a %s that the other was rendering', async (kind) => {
      const slug = newSlug();
      const path = KINDS[kind] + slug;
      const hold = site.content.hold(slug);
      const rendering = textAt(site.b, path);
      await hold.reached;
      site.content.edit(slug);
      await CALLS[call](site.a, path, slug);
      hold.release();
      expect(await rendering).toBe('v1');

      expect(await textAt(site.a, path)).toBe('v2');
      expect(await textAt(site.b, path)).toBe('v2');
    });
  });

  test("a page that joins a 'use cache' call from before the revalidation is not kept", async () => {
    const slug = newSlug();
    const hold = site.content.hold(slug);
    const first = visit(site.b, `/views/first/${slug}`);
    await hold.reached;
    site.content.edit(slug);
    await revalidate(site.a, { tag: slug });
    const joining = visit(site.b, `/views/joining/${slug}`);
    await sleep(1000);
    hold.release();
    await Promise.all([first, joining]);
    expect(await textAt(site.a, `/views/joining/${slug}`)).toBe('v2');
  });

  test("a revalidation holds if it was a server's first request, and the server is then killed", async () => {
    const slug = newSlug();
    expect(await textAt(site.b, `/posts/${slug}`)).toBe('v1');
    site.content.edit(slug);
    const server = await site.start(site.sharedDirectory);
    await revalidate(server, { tag: slug });
    await server.stop('SIGKILL');
    expect(await textAt(site.b, `/posts/${slug}`)).toBe('v2');
  });

  test.runIf(major >= 16).each(Object.keys(KINDS))(
    "revalidateTag with 'max' has the other serve a stale %s while it renews it",
    async (kind) => {
      const slug = newSlug();
      const path = KINDS[kind] + slug;
      for (const server of [site.a, site.a, site.b]) expect(await textAt(server, path)).toBe('v1');
      site.content.edit(slug);
      await revalidate(site.a, { tag: slug, profile: 'max' });
      expect(await textAt(site.b, path)).toBe('v1');
      await expect.poll(() => textAt(site.b, path)).toBe('v2');
      expect(await textAt(site.a, path)).toBe('v2');
    },
  );

  test('a revalidated page with dynamicParams = false is rendered again, and is no 404', async () => {
    const directory = temporaryFolder();
    const server = await site.start(directory);
    await revalidate(server, { path: '/fixed/b' });
    const next = await visit(server, '/fixed/b');
    expect(next.status).toBe(200);
    // Next 15 cannot wait for such a page: it serves the old one while it renders.
    if (major >= 16) expect(next.stamp).toMatch(/^served-/);
    await expect.poll(async () => (await visit(server, '/fixed/b')).stamp).toMatch(/^served-/);
  });

  test("the Pages Router's res.revalidate holds on the other server", async () => {
    const { stamp } = await visit(site.b, '/old/refreshed');
    expect((await fetch(`${site.a.url}/api/refresh?path=/old/refreshed`)).status).toBe(200);
    const page = await visit(site.b, '/old/refreshed');
    expect(page).toMatchObject({ status: 200, cache: 'HIT' });
    expect(page.stamp).not.toBe(stamp);
  });
}
