import { randomBytes } from 'node:crypto';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { smallDisk } from '../../support/small-disk.js';
import { temporaryFolder } from '../../support/temporary-folder.js';
import { filesIn, revalidate, visit } from '../support/site.js';

const PRERENDERED = ['/', '/fixed/a', '/old/built', '/old-fixed/a', '/old-fallback/x', '/bytes/built'];
const RENDERED = ['/items/x', '/old/x', '/posts/x', '/live/x', '/remembered/x', '/bytes/x'];

async function expectAllServed(server) {
  for (const path of [...PRERENDERED, ...RENDERED, ...RENDERED]) {
    expect((await visit(server, path)).status, path).toBe(200);
  }
  expect((await visit(server, '/fixed/other')).status).toBe(404);
}

export function faults(site) {
  test('a cache folder that is overwritten with noise, or deleted, gives no error', async () => {
    const directory = temporaryFolder();
    const running = await site.start(directory);
    await expectAllServed(running);
    await revalidate(running, { path: '/items/built' });
    await expectAllServed(running);
    for (const path of filesIn(directory)) {
      const size = statSync(path, { throwIfNoEntry: false })?.size;
      if (size) writeFileSync(path, randomBytes(size));
    }
    await expectAllServed(await site.start(directory));
    await expectAllServed(running);
    rmSync(directory, { recursive: true, maxRetries: 5 });
    await expectAllServed(running);
    expect((await visit(running, '/items/built')).stamp).toMatch(/^served-/);
  });

  test('a folder that cannot be made gives no error, and a warning', async () => {
    const file = join(temporaryFolder(), 'file');
    writeFileSync(file, '');
    const server = await site.start(join(file, 'cache'));
    await expectAllServed(server);
    expect((await visit(server, '/')).stamp).toMatch(/^built-/);
    await revalidate(server, { path: '/' });
    expect((await visit(server, '/')).stamp).toMatch(/^served-/);
    expect(server.log()).toContain('ERR_UNUSABLE_DIRECTORY');
  });

  test('a full disk gives no error, and a revalidation still reaches the other server', async (context) => {
    const { folder } = smallDisk(context, 4 * 2 ** 20);
    const directory = join(folder, 'cache');
    const [a, b] = [await site.start(directory), await site.start(directory)];
    expect((await visit(b, '/posts/full')).text).toBe('v1');
    await visit(a, '/');
    expect(() => writeFileSync(join(folder, 'filler'), Buffer.alloc(4 * 2 ** 20))).toThrow('ENOSPC');

    site.content.edit('full');
    await revalidate(a, { tag: 'full' });
    expect((await visit(b, '/posts/full')).text).toBe('v2');
    await expectAllServed(a);
    await expectAllServed(b);
    expect(a.log()).toContain('ERR_DISK_FULL');

    rmSync(join(folder, 'filler'));
    await expect.poll(async () => (await visit(a, '/items/after')).cache).toBe('HIT');
  });

  test('a read-only cache gives no error, serves what it holds, and heeds a revalidation', async (context) => {
    const { folder, remount } = smallDisk(context, 16 * 2 ** 20);
    const writer = await site.start(folder);
    const page = await visit(writer, '/posts/frozen');
    await writer.stop();
    remount('ro');

    const server = await site.start(folder);
    await expectAllServed(server);
    expect(await visit(server, '/posts/frozen')).toEqual({ ...page, cache: 'HIT' });
    site.content.edit('frozen');
    await revalidate(server, { tag: 'frozen' });
    expect((await visit(server, '/posts/frozen')).text).toBe('v2');
    expect((await visit(server, '/')).stamp).toMatch(/^built-/);
  });
}
