import { once } from 'node:events';
import fs from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { FifoCache } from '@larder/fifo-cache';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { asFault } from '../../packages/disk-cache/dist/platform/errors.js';
import { nodeFileSystem } from '../../packages/disk-cache/dist/platform/file-system.js';
import { nodeProcesses } from '../../packages/disk-cache/dist/platform/processes.js';
import { randomId } from '../../packages/disk-cache/dist/platform/random-id.js';
import { nodePlatform } from '../../packages/fifo-cache/dist/platform/node.js';
import { startProcess } from '../support/child-process.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { program } from './support/run.js';

describe('the upkeep lock', () => {
  const newPath = () => join(temporaryFolder(), 'lock');

  test('has one holder at a time', async () => {
    const path = newPath();
    const release = await nodeFileSystem.tryLock(path);
    expect(await nodeFileSystem.tryLock(path)).toBeUndefined();
    await release();
    expect(fs.existsSync(path)).toBe(false);
  });

  test.each([-3600, 3600])('is taken when it is dated %d s from now', async (seconds) => {
    const path = newPath();
    fs.mkdirSync(path);
    fs.utimesSync(path, 0, Date.now() / 1000 + seconds);
    await (await nodeFileSystem.tryLock(path))();
    expect(fs.existsSync(path)).toBe(false);
  });

  test("is not removed by a holder that lost it, once it is another's", async () => {
    const path = newPath();
    const releaseLost = await nodeFileSystem.tryLock(path);
    fs.renameSync(path, `${path}.taken`);
    const release = await nodeFileSystem.tryLock(path);
    await releaseLost();
    expect(await nodeFileSystem.tryLock(path)).toBeUndefined();
    await release();
  });

  test.each(['before', 'after'])('survives a refresh that fails %s the release', async (when) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const path = newPath();
    const release = await nodeFileSystem.tryLock(path);
    const lstat = vi.spyOn(fs, 'lstat').mockImplementation(() => {});
    vi.runOnlyPendingTimers();
    const [[, done]] = lstat.mock.calls;
    lstat.mockRestore();
    const fail = () => done(Object.assign(new Error('i/o error'), { code: 'EIO' }));
    for (const step of when === 'before' ? [fail, release] : [release, fail]) await step();
    expect([fs.existsSync(path), vi.getTimerCount()]).toEqual([false, 0]);
  });
});

describe.skipIf(process.platform !== 'linux')('the owner of a file', () => {
  test('is alive while it runs, and dead as a zombie or when its id is reused', async () => {
    const code = `
      console.log(require('../../../packages/disk-cache/dist/platform/processes.js').nodeProcesses.self,
        require('../../../packages/fifo-cache/dist/platform/node.js').nodePlatform.owner);
      setTimeout(() => {}, 60_000);`;
    // The parent becomes a sleep, which never reaps its child.
    const { child, output } = startProcess(['sh', '-c', '"$@" & exec sleep 60', 'sh', ...program(code)]);
    await once(child.stdout, 'data');
    const [core, fifo] = output().trim().split(' ');
    const pid = Number(core.split('-')[1]);
    const judge = (id = pid) => [
      nodeProcesses.liveness(core.replace(`-${pid}-`, `-${id}-`)),
      nodePlatform.isRunning(fifo.replace(`-${pid}-`, `-${id}-`)),
    ];
    const [running, reused] = [judge(), judge(process.ppid)];
    process.kill(pid, 'SIGKILL');
    await expect.poll(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'), { timeout: 30_000 }).toMatch(/\) Z /);
    expect([running, reused, judge()]).toEqual([
      ['alive', true],
      ['dead', false],
      ['dead', false],
    ]);
    expect([nodeProcesses.liveness(nodeProcesses.self), nodeProcesses.liveness('1-1-1')]).toEqual(['alive', 'unknown']);
  });
});

test.skipIf(process.platform === 'win32')('a full quota is a full disk, though Node has no name for it', async () => {
  const error = Object.assign(new Error('UNKNOWN: unknown error'), { code: 'UNKNOWN', errno: -constants.errno.EDQUOT });
  const overQuota = { ...nodePlatform, append: () => Promise.reject(error) };
  await using files = await FifoCache.openOn(overQuota, { directory: temporaryFolder() });
  await expect(files.cache(Buffer.from('v'), 'k')).rejects.toMatchObject({ code: 'ERR_DISK_FULL' });
  expect(asFault(error, 'write').code).toBe('ERR_DISK_FULL');
});

test('ids differ though Math.random is replaced', () => {
  const random = vi.spyOn(Math, 'random').mockReturnValue(0.5);
  const ids = Array.from({ length: 1000 }, randomId);
  random.mockRestore();
  expect(new Set(ids.filter((id) => Number.isInteger(id) && id > 0 && id < 2 ** 48)).size).toBe(1000);
});
