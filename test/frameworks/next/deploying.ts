import { cpSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startServer } from '../../../scripts/servers.mjs';
import { temporaryFolder } from '../../support/temporary-folder.js';
import { revalidate, visit } from '../support/site.js';

/** Builds the app as a standalone server, and moves that out of reach of the project's node_modules. */
export async function deployOldBuild(site) {
  await site.build({ OUTPUT: 'standalone' });
  const built = join(site.folder, '.next', 'standalone');
  try {
    renameSync(built, join(site.scratch, 'old'));
  } catch {
    cpSync(built, join(site.scratch, 'old'), { recursive: true, preserveTimestamps: true, verbatimSymlinks: true });
    rmSync(built, { recursive: true });
  }
}

export function deploying(site) {
  const startOld = (directory) =>
    site.start(directory, {}, (folder, env) => startServer(folder, ['server.js'], env), join(site.scratch, 'old'));

  test('standalone servers serve prerendered pages, and share pages and revalidations', async () => {
    const directory = temporaryFolder();
    const [a, b] = [await startOld(directory), await startOld(directory)];
    for (const path of ['/', '/fixed/a', '/old-fixed/a']) expect((await visit(a, path)).stamp).toMatch(/^built-/);
    for (const path of ['/views/one/alone', '/old/alone']) {
      const page = await visit(a, path);
      expect(await visit(b, path)).toEqual({ ...page, status: 200, cache: 'HIT' });
    }
    site.content.edit('alone');
    await revalidate(a, { tag: 'alone' });
    expect((await visit(b, '/views/one/alone')).text).toBe('v2');
  });

  test('two builds that run on one folder keep their own pages, and share revalidations', async () => {
    const directory = temporaryFolder();
    const [old, current] = [await startOld(directory), await site.start(directory)];
    await revalidate(old, { path: '/items/built' });
    for (const path of ['/', '/items/built', '/items/both', '/old/both', '/posts/both', '/views/one/each']) {
      const [oldPage, newPage] = [await visit(old, path), await visit(current, path)];
      expect(newPage.stamp, path).not.toBe(oldPage.stamp);
      expect(await visit(old, path)).toEqual({ ...oldPage, status: 200, cache: 'HIT' });
      expect(await visit(current, path)).toEqual({ ...newPage, status: 200, cache: 'HIT' });
    }
    // A 'use cache' result belongs to its build, while fetch data outlives it.
    expect(['each', 'both'].map(site.content.requestsFor)).toEqual([2, 1]);

    site.content.edit('both');
    await revalidate(old, { tag: 'both' });
    expect((await visit(current, '/posts/both')).text).toBe('v2');
  });
}
