import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { describe, expect, it, onTestFinished } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { filesIn, keysOf, MiB, openCache } from './support.js';

const script = fileURLToPath(new URL('sharing-worker.mjs', import.meta.url));

/** Gives a function that runs one of the worker's commands. */
async function start(kind, settings) {
  const isThread = kind === 'threads';
  const worker = isThread ? new Worker(script, { workerData: settings }) : fork(script, [JSON.stringify(settings)]);
  onTestFinished(() => (isThread ? worker.terminate() : worker.kill() && once(worker, 'exit')));
  await once(worker, 'message');
  const waiting = new Map();
  worker.on('message', ({ call, result }) => waiting.get(call)(result));
  return (name, ...args) =>
    new Promise((resolve) => {
      const call = waiting.size + 1;
      waiting.set(call, resolve);
      worker[isThread ? 'postMessage' : 'send']({ call, name, args });
    });
}

describe.each([
  ['processes', 6000],
  ['threads', 2500],
])('four %s on one directory', (kind, operations) => {
  it('read whole values, see resolved writes and keep the limits through many compactions', async () => {
    const options = { directory: temporaryFolder(), keyFormat: 'any', maxFileCount: 50, maxSize: MiB };
    const workers = await Promise.all([0, 1, 2, 3].map((id) => start(kind, { options, id })));
    let isChurning = true;
    const churning = Promise.all(workers.map((run) => run('churn', operations))).finally(() => {
      isChurning = false;
    });

    for (let round = 0; isChurning; round++) {
      const [writer, reader] = [workers[round % 4], workers[(round + 1) % 4]];
      await writer('set', 'baton', `${round}`);
      // It may be evicted by now, but it may never be older.
      expect([`${round}`, null]).toContain(await reader('read', 'baton'));
      if (round % 3 > 0) continue;
      await writer('remove', 'baton');
      expect(await reader('read', 'baton')).toBeNull();
    }
    for (const result of await churning) {
      expect(result).toMatchObject({ broken: 0, refused: 0, faults: [] });
      expect(result.hits).toBeGreaterThan(operations / 20);
      // A tenth past the limit, and one entry for each other writer that was admitted at the same instant.
      expect(result.mostEntries).toBeLessThanOrEqual(55 + 3 * 2);
    }
    for (const [i, writer] of workers.entries()) {
      await writer('set', 'baton', `last ${i}`);
      for (const reader of workers) expect(await reader('read', 'baton')).toBe(`last ${i}`);
    }

    await Promise.all(workers.map((run) => run('close')));
    const compactions = Math.max(
      ...filesIn(options.directory, '.journal').map((path) => Number.parseInt(basename(path), 10)),
    );
    expect(compactions).toBeGreaterThanOrEqual(operations / 500);
    const { cache } = await openCache({ directory: options.directory });
    expect(cache.count).toBeLessThanOrEqual(50);
    expect(cache.size).toBeLessThanOrEqual(MiB);
    expect(await cache.verify()).toMatchObject({ checked: cache.count, damaged: [], orphans: [] });
  });
});

describe('a cache that is never closed', () => {
  it.each(['', 'process.exit();'])('lets its process end (%s), and keeps its recency', async (ending) => {
    const directory = temporaryFolder();
    const program = `
      import { DiskLruCache } from '@larder/disk-cache';
      const cache = await DiskLruCache.open({ directory: process.argv[1], ttl: 1e9 });
      for (const key of ['a', 'b']) await cache.set(key, 'v');
      (await cache.edit('left-open')).get().write('v');
      await cache.read('a');
      ${ending}`;
    await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program, directory], {
      cwd: import.meta.dirname,
    });
    expect(await keysOf((await openCache({ directory })).cache)).toEqual(['b', 'a']);
  });
});
