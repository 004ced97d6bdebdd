import { DiskLruCache } from '@larder/disk-cache';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../../support/temporary-folder.js';
import { diskBound, diskUse, forEachUpTo, revalidate, visit } from '../support/site.js';

const MAX_SIZE = 500_000;

export function evicting(site, pageCount) {
  test(`${pageCount} pages stay within the bound, and evicting them revives and loses nothing`, {
    timeout: 900_000,
  }, async () => {
    const directory = temporaryFolder();
    const start = () => site.start(directory, { CACHE_SIZE: String(MAX_SIZE) });
    const servers = [await start(), await start()];
    const [a, b] = servers;

    const early = await visit(a, '/items/early');
    // The first is not asked for again until the end.
    await revalidate(a, { path: '/' });
    await revalidate(a, { path: '/items/built' });
    expect((await visit(b, '/items/built')).stamp).toMatch(/^served-/);
    for (const path of ['/old/built', '/old/late', '/old-fixed/a']) await fetch(`${a.url}/api/refresh?path=${path}`);
    expect((await visit(b, '/old/late')).status).toBe(200);

    let peak = 0;
    await forEachUpTo(pageCount, async (i) => {
      // The App Router takes several times as long for a page.
      const path = i % 5 === 0 ? `/items/${i}` : `/old/${i}`;
      expect(await visit(servers[i % 2], path)).toMatchObject({ status: 200, cache: 'MISS', text: String(i) });
      if (i % 100 === 0) peak = Math.max(peak, diskUse(directory));
    });
    const atEnd = diskUse(directory);
    await Promise.all(servers.map((server) => server.stop()));

    await using cache = await DiskLruCache.open({ directory });
    expect(cache.size).toBeGreaterThan(MAX_SIZE / 2);
    expect(cache.size).toBeLessThan(MAX_SIZE * 1.25);
    expect(atEnd).toBeLessThanOrEqual(diskBound(MAX_SIZE, cache.count));
    expect(peak).toBeLessThanOrEqual(2 * diskBound(MAX_SIZE, cache.count));

    // A new server has nothing in memory.
    const server = await start();
    expect((await visit(server, '/items/early')).stamp).not.toBe(early.stamp);
    for (const path of ['/', '/items/built', '/old/built', '/old-fixed/a']) {
      expect(await visit(server, path), path).toMatchObject({ status: 200, stamp: expect.stringMatching(/^served-/) });
    }
    await expect.poll(async () => (await visit(server, '/old/late')).status).toBe(200);
    for (const path of ['/fixed/a', '/items/caf%C3%A9']) {
      expect(await visit(server, path), path).toMatchObject({ status: 200, stamp: expect.stringMatching(/^built-/) });
    }
  });
}
