import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { folderOf } from '../../../scripts/frameworks.mjs';
import { buildNext, startNext } from '../../../scripts/servers.mjs';
import { startContentServer } from './content-server.js';

/** Builds a project before the file's tests, and keeps two servers, `a` and `b`, running on one cache folder. */
export function nextSite(project, { buildEnv = {}, beforeBuild = async (_site) => {} } = {}) {
  const scratch = mkdtempSync(join(tmpdir(), 'larder-test-'));
  const site = {
    folder: folderOf(project),
    scratch,
    sharedDirectory: join(scratch, 'shared'),
    content: undefined,
    a: undefined,
    b: undefined,
    build: (env) => buildNext(site.folder, { ...buildEnv, CACHE_DIR: join(site.scratch, 'build'), ...env }),
    /** One more server, until the running test ends. */
    async start(directory, env = {}, starter = startNext, folder = site.folder) {
      const server = await starter(folder, { CONTENT_URL: site.content.url, CACHE_DIR: directory, ...env });
      onTestFinished(() => server.stop());
      return server;
    },
  };
  beforeAll(async () => {
    site.content = await startContentServer();
    await beforeBuild(site);
    await site.build({});
    const env = { CONTENT_URL: site.content.url, CACHE_DIR: site.sharedDirectory };
    site.a = await startNext(site.folder, env);
    site.b = await startNext(site.folder, env);
  });
  afterAll(async () => {
    await Promise.all([site.a?.stop(), site.b?.stop()]);
    site.content?.close();
    rmSync(site.scratch, { recursive: true, force: true });
  });
  return site;
}
