import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { folderOf } from '../../scripts/frameworks.mjs';
import { runIn, startServer } from '../../scripts/servers.mjs';
import { temporaryFolder } from '../support/temporary-folder.js';
import { diskBound, diskUse, forEachUpTo } from './support/site.js';

const project = folderOf('nitro');

beforeAll(() => runIn(project, [join('node_modules', 'nitropack', 'dist', 'cli', 'index.mjs'), 'build']));

/** The built server alone, out of reach of the project's node_modules. */
function deploy() {
  const folder = temporaryFolder();
  cpSync(join(project, '.output'), folder, { recursive: true, dereference: true });
  return folder;
}

async function start(folder) {
  const server = await startServer(folder, [join('server', 'index.mjs')]);
  onTestFinished(() => server.stop());
  const request = async (path, method = 'GET') => {
    const response = await fetch(server.url + path, { method });
    expect(response.status).toBe(200);
    return response.json();
  };
  return { ...server, request };
}

test('two servers share cached responses, which survive SIGKILL until they are cleared', async () => {
  const folder = deploy();
  const [a, b] = [await start(folder), await start(folder)];
  const { stamp } = await a.request('/pages/1');
  // Nitro answers before it stores.
  await expect.poll(() => b.request('/keys')).toEqual([expect.stringMatching(/^nitro:handlers:pages:/)]);
  expect((await b.request('/pages/1')).stamp).toBe(stamp);

  await a.stop('SIGKILL');
  const restarted = await start(folder);
  expect((await restarted.request('/pages/1')).stamp).toBe(stamp);
  expect(await b.request('/keys', 'DELETE')).toEqual([]);
  expect((await restarted.request('/pages/1')).stamp).not.toBe(stamp);
  expect(b.log() + restarted.log()).not.toMatch(/warning|error/i);
});

test("maxAge, which Nitro passes in seconds, removes a function's result", async () => {
  const server = await start(deploy());
  const before = Date.now();
  const { stamp } = await server.request('/timed');
  await expect.poll(() => server.request('/keys')).toEqual(['nitro:functions:timed:only.json']);
  await expect.poll(() => server.request('/keys')).toEqual([]);
  expect(Date.now() - before).toBeGreaterThanOrEqual(3000);
  expect((await server.request('/timed')).stamp).not.toBe(stamp);
});

test('20 MB of responses stay within the bound of a 2 MB cache', async () => {
  const folder = deploy();
  const server = await start(folder);
  await forEachUpTo(1000, (i) => server.request(`/pages/${i}`));
  const { length } = await server.request('/keys');
  expect(length).toBeGreaterThan(50);
  expect(length).toBeLessThan(120);
  await expect.poll(() => diskUse(join(folder, '.data', 'cache'))).toBeLessThanOrEqual(2 * diskBound(2e6, length));
});
