import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startProcess } from '../support/child-process.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { program, resultOf } from './support/run.js';

const OPEN_BOTH = `
  const directory = process.argv[1];
  const cache = await require('@larder/disk-cache').DiskLruCache.open({ directory, onError() {} });
  const files = await require('@larder/fifo-cache').FifoCache.open({ directory });
  await files.cache(Buffer.from('old'), 'k');`;
const DIST = '../../../packages/disk-cache/dist';

test('no signal listener and no patch appears, though all three libraries are used', async () => {
  const code = `
    const result = await require('../../hosts/footprint/footprint.cjs')(process.argv[1]);
    const libraries = Object.keys(require('node:module')._cache).filter((path) => /libraries.[a-z-]+\\.js$/.test(path));
    console.log(JSON.stringify({ ...result, libraries }));`;
  const { libraries, ...result } = await resultOf(program(code, [temporaryFolder()]));
  expect(result).toEqual({ stored: ['ab', 'cd'], faults: [], traces: [], stderr: '' });
  expect(libraries.map((path) => basename(path, '.js')).sort()).toEqual([
    'fs-extra',
    'proper-lockfile',
    'proper-lockfile',
    'write-file-atomic',
  ]);
});

test('a short run on an existing cache loads no library, and no costly module of Node', async () => {
  const [directory, script] = [temporaryFolder(), join(temporaryFolder(), 'run.cjs')];
  // As a file, since `node -e` loads node:crypto itself.
  const code = `
    const before = new Set(process.moduleLoadList);
    require(${JSON.stringify(join(import.meta.dirname, 'support', DIST))}).DiskLruCache.open({ directory: process.argv[2] }).then(async (cache) => {
      const hit = (await cache.read('k')) !== undefined;
      await cache.set('k', 'value', { ttl: '1h' });
      await cache.close();
      const loaded = [...process.moduleLoadList.filter((name) => !before.has(name)), ...Object.keys(require.cache)];
      console.log(JSON.stringify({ hit, loaded }));
    });`;
  writeFileSync(script, code);
  await resultOf([process.execPath, script, directory]);
  const { hit, loaded } = await resultOf([process.execPath, script, directory]);
  const costly = /libraries|node_modules.(?!@larder)|^NativeModule (crypto|perf_hooks|fs\/promises|worker_threads)$/;
  expect([hit, loaded.filter((name) => costly.test(name))]).toEqual([true, []]);
});

describe.skipIf(process.platform === 'win32')('signals', () => {
  test('Ctrl-C stops a busy loop', async () => {
    const code = `${OPEN_BOTH} require('node:fs').writeSync(1, 'busy'); for (;;);`;
    const { child, ended } = startProcess(program(code, [temporaryFolder()]));
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    expect(await ended).toBe('SIGINT');
  });

  test('a shutdown that was registered earlier runs to its end', async () => {
    const code = `
      const alive = setInterval(() => {}, 1000);
      process.once('SIGTERM', () => setTimeout(() => clearInterval(alive), 20));
      ${OPEN_BOTH}
      process.kill(process.pid, 'SIGTERM');`;
    expect(await startProcess(program(code, [temporaryFolder()])).ended).toBe(0);
  });

  test('under ulimit -f, a write that is too large fails alone', async () => {
    const code = `${OPEN_BOTH}
      const large = Buffer.alloc(4e6);
      const results = [await cache.set('k', large), await files.cache(large, 'k').catch((error) => error.code)];
      results.push(await cache.set('small', 'v'), (await files.list())[0].size);
      console.log(JSON.stringify({ results }));`;
    const limited = ['sh', '-c', 'ulimit -f 1024 && exec "$@"', 'sh', ...program(code, [temporaryFolder()])];
    expect((await resultOf(limited)).results).toEqual([false, 'ERR_DISK', true, 3]);
  });
});

test('copies of the package share one exit listener, which keeps none of them alive', async () => {
  const code = `
    const Module = require('node:module');
    const before = process.listenerCount('exit');
    const copies = [], ran = [];
    const reload = (i) => {
      const { nodeClock } = Module.createRequire(require.resolve('./run.ts'))('${DIST}/platform/clock.js');
      for (const path of Object.keys(Module._cache)) delete Module._cache[path];
      copies.push(new WeakRef(nodeClock));
      return nodeClock.later(1e6, () => ran.push(i));
    };
    const cancels = Array.from({ length: 15 }, (_, i) => reload(i));
    const listeners = process.listenerCount('exit') - before;
    while (cancels.length > 2) cancels.shift()();
    await new Promise(setImmediate);
    gc();
    const kept = copies.slice(0, 13).filter((copy) => copy.deref()).length;
    process.on('exit', () => console.log(JSON.stringify({ listeners, kept, ran })));`;
  expect(await resultOf(program(code, [], ['--expose-gc']))).toEqual({
    listeners: 1,
    kept: 0,
    ran: [13, 14],
    stderr: '',
  });
});

test('a FifoCache that is dropped without close is collected', async () => {
  const code = `
    const use = async () => {
      const cache = await require('@larder/fifo-cache').FifoCache.open({ directory: process.argv[1] });
      await cache.cache(require('node:stream').Readable.from(['v']), 'k');
      return new WeakRef(cache);
    };
    const dropped = [];
    for (let i = 0; i < 12; i++) dropped.push(await use());
    await new Promise(setImmediate);
    gc();
    console.log(JSON.stringify({ kept: dropped.filter((cache) => cache.deref()).length }));`;
  expect(await resultOf(program(code, [temporaryFolder()], ['--expose-gc']))).toEqual({ kept: 0, stderr: '' });
});

test('locks that are held when the process exits are removed', async () => {
  const folder = temporaryFolder();
  const code = `
    await require('${DIST}/platform/file-system.js').nodeFileSystem.tryLock(process.argv[1] + '/a');
    await require('../../../packages/fifo-cache/dist/platform/node.js').nodePlatform.lock(process.argv[1] + '/b');
    console.log(JSON.stringify({ held: require('node:fs').readdirSync(process.argv[1]) }));
    process.exit();`;
  expect([(await resultOf(program(code, [folder]))).held, readdirSync(folder)]).toEqual([['a', 'b'], []]);
});
