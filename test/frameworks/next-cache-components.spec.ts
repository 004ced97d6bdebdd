import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runIn } from '../../scripts/servers.mjs';
import { root } from '../../scripts/tools.mjs';
import { nextSite } from './support/next-site.js';
import { revalidate, visit } from './support/site.js';

const site = nextSite('next-cache-components');

/** Next answers before it has stored a result, and a read on the same server waits for that. */
async function visitTwice(server, path) {
  await visit(server, path);
  return visit(server, path);
}

test('a prerendered shell is served, and resumed for each request', async () => {
  const [first, second] = [await visitTwice(site.a, '/products/built'), await visit(site.b, '/products/built')];
  expect(first).toMatchObject({
    description: expect.stringMatching(/^built-/),
    price: expect.stringMatching(/^served-/),
  });
  expect(second).toMatchObject({ status: 200, description: first.description, price: first.price });
  expect(second.visit).not.toBe(first.visit);
});

test("the Map of a page's segments comes back whole, from the build and from a later render", async () => {
  const path = '/products/built';
  const segment = async (server, name) => {
    const headers = { rsc: '1', 'next-router-prefetch': '1', 'next-router-segment-prefetch': name };
    return (await fetch(server.url + path, { headers })).text();
  };
  const [a, b] = [await site.start(join(site.scratch, 'segments')), await site.start(join(site.scratch, 'segments'))];
  for (const origin of [/^built-/, /^served-/]) {
    const { description } = await visit(a, path);
    expect(description).toMatch(origin);
    for (const name of ['/_full', '/products/$d$id/__PAGE__']) expect(await segment(b, name)).toContain(description);
    expect(await segment(b, '/_tree')).toContain('products');
    await revalidate(a, { path });
  }
});

test('a navigation gets no data from a page that was revalidated', async () => {
  const server = await site.start(join(site.scratch, 'navigation'));
  const navigate = async () => (await fetch(`${server.url}/products/built`, { headers: { rsc: '1' } })).text();
  const { description } = await visit(server, '/products/built');
  expect(await navigate()).toContain(description);
  await revalidate(server, { tag: 'description-built' });
  expect(await navigate()).toContain('"data-description":"served-');
});

test.each(['built', 'other'])(
  'the streamed part and the shell are revalidated on the other server (%s)',
  async (id) => {
    const path = `/products/${id}`;
    const before = await visitTwice(site.b, path);
    await revalidate(site.a, { tag: `price-${id}` });
    const repriced = await visit(site.b, path);
    expect(repriced.price).not.toBe(before.price);
    expect(repriced).toMatchObject({ status: 200, description: before.description });

    await revalidate(site.a, { tag: `description-${id}` });
    const described = await visit(site.b, path);
    expect(described.description).toMatch(/^served-/);
    expect(described.description).not.toBe(before.description);
  },
);

test('cacheLife has a result renewed after its time', async () => {
  const { price } = await visitTwice(site.a, '/products/timed');
  await sleep(3100);
  await expect.poll(async () => (await visit(site.b, '/products/timed')).price).not.toBe(price);
});

test("the handler for 'use cache' fits Next's type", async () => {
  const source = `
    import { createUseCacheHandler } from '@larder/disk-cache/next';
    import type { CacheHandler } from 'next/dist/server/lib/cache-handlers/types.js';
    export default createUseCacheHandler({ directory: 'cache', maxSize: '1GB' }) satisfies CacheHandler;`;
  writeFileSync(join(site.folder, 'typed.mts'), source);
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'node20', '--types', 'node'];
  const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc');
  expect(await runIn(site.folder, [tsc, ...flags, 'typed.mts'])).toBe('');
});

// Next takes a look at the clock during a prerender for the app's mistake, and the handlers do look at it.
test('reading the cache does not disturb a prerender', async () => {
  const before = await visit(site.a, '/news');
  expect(before).toMatchObject({ cache: 'HIT', headline: expect.stringMatching(/^wire-/) });
  await revalidate(site.a, { path: '/news' });
  const after = await visit(site.b, '/news');
  expect(after.headline).not.toBe(before.headline);
  expect(await visit(site.a, '/news')).toEqual({ ...after, cache: 'HIT' });
  expect(site.a.log() + site.b.log()).not.toMatch(/error/i);
});
