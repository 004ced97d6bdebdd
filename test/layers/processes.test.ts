import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { ValueCache } from '@larder/disk-cache/layers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startProcess } from '../support/child-process.js';
import { scaled } from '../support/property-settings.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { openDisk, stopClock } from './support/caches.js';

const ASKER = join(import.meta.dirname, 'support', 'asker.mjs');
const WAYS = ['getOrSet', 'memoize', 'loader'];
/** Long enough for a waiter to look at the holder several times. */
const A_WHILE = 500;
const onLinux = it.runIf(process.platform === 'linux');

async function until(condition) {
  while (!condition()) await sleep(10);
}

/** One cache, and the processes that ask it for a key. */
function crowd() {
  const folder = temporaryFolder();
  const members = [];
  const lines = (pattern, among = members) => among.flatMap(({ output }) => output().match(pattern) ?? []).sort();
  const end = (name, how = 'succeed') => writeFileSync(join(folder, name), how);
  const start = (name, ways = WAYS, manner = 'plain') => {
    members.push(startProcess([process.execPath, ASKER, folder, name, ways.join(), manner]));
    return members.at(-1);
  };
  return {
    folder,
    end,
    loads: (among) => lines(/^loading .*$/gm, among),
    results: (among) => lines(/^(got|failed) .*$/gm, among),
    async startHolder(ways, manner) {
      const holder = start('holder', ways, manner);
      await until(() => lines(/^loading .*$/gm, [holder]).length === ways.length);
      return holder;
    },
    async startWaiters(count) {
      const waiters = Array.from({ length: count }, () => start('waiter'));
      await until(() => waiters.every(({ output }) => output().includes('asked')));
      await sleep(A_WHILE);
      return waiters;
    },
    /** Asks from this process, which would load at once. */
    async askHere() {
      const disk = await openDisk({ directory: join(folder, 'cache') });
      return text(await disk.getOrSet('key', () => 'here'));
    },
  };
}

const eachWay = (count, line) => WAYS.flatMap((way) => Array(count).fill(line(way))).sort();

it('makes one load for eight processes, which then exit without close', async () => {
  const { startWaiters, end, loads, results } = crowd();
  const workers = await startWaiters(8);
  end('waiter');
  expect(await Promise.all(workers.map(({ ended }) => ended))).toEqual(Array(8).fill(0));
  expect([loads(), results()]).toEqual([
    eachWay(1, (way) => `loading ${way}`),
    eachWay(8, (way) => `got ${way} waiter`),
  ]);
});

it.each(['fails', 'is killed'])('lets one waiter take over from a holder that %s', async (fate) => {
  const { startHolder, startWaiters, end, loads, results } = crowd();
  const holder = await startHolder(WAYS, 'staying');
  const waiters = await startWaiters(2);
  expect(loads(waiters)).toEqual([]);
  if (fate === 'fails') end('holder', 'fail');
  else holder.child.kill('SIGKILL');
  await until(() => loads(waiters).length >= WAYS.length);
  await sleep(A_WHILE);
  end('waiter');
  await Promise.all(waiters.map(({ ended }) => ended));
  expect(loads(waiters)).toEqual(eachWay(1, (way) => `loading ${way}`));
  expect(results(waiters)).toEqual(eachWay(2, (way) => `got ${way} waiter`));
});

it('lets all waiters load at once when the value cannot be kept', async () => {
  const { startHolder, startWaiters, end, loads, results } = crowd();
  await startHolder(WAYS, 'staying');
  const waiters = await startWaiters(2);
  end('holder', 'overflow');
  await until(() => loads(waiters).length === 2 * WAYS.length);
  end('waiter', 'overflow');
  await Promise.all(waiters.map(({ ended }) => ended));
  expect(results(waiters)).toEqual(eachWay(2, (way) => `got ${way} waiter`));
});

describe('a holder that does not renew', () => {
  onLinux('keeps its turn while it blocks its event loop', async () => {
    const { startHolder, end, askHere } = crowd();
    await startHolder(['getOrSet'], 'blocking');
    // To the waiter it has now been silent for five minutes.
    stopClock()(5 * 60_000);
    const result = askHere();
    await sleep(A_WHILE);
    end('holder');
    expect(await result).toBe('holder');
  });

  it('loses it after ten minutes, whatever it does', async () => {
    const { startHolder, askHere } = crowd();
    await startHolder(['getOrSet'], 'blocking');
    stopClock()(11 * 60_000);
    expect(await askHere()).toBe('here');
  });

  onLinux('loses it if it is stopped, or waits for its own waiter', async () => {
    const spawning = crowd();
    spawning.end('child');
    const parent = await spawning.startHolder(['memoize'], 'spawning');

    const { startHolder, end, askHere, results } = crowd();
    const holder = await startHolder(['getOrSet']);
    holder.child.kill('SIGSTOP');
    expect(await askHere()).toBe('here');
    end('holder');
    holder.child.kill('SIGCONT');
    await holder.ended;
    // Its caller gets the value that it made, but the newer one stays.
    expect([results(), await askHere()]).toEqual([['got getOrSet holder'], 'here']);

    await parent.ended;
    expect(spawning.results()).toEqual(['got memoize child and holder']);
  });

  onLinux('loses it with its thread', async () => {
    const { folder, askHere } = crowd();
    const thread = new Worker(ASKER, { argv: [folder, 'holder', 'getOrSet'], stdout: true, execArgv: [] });
    onTestFinished(() => thread.terminate());
    await new Promise((resolve) => thread.stdout.on('data', (data) => data.includes('loading') && resolve()));
    const result = askHere();
    expect(await Promise.race([result, sleep(A_WHILE, 'waiting')])).toBe('waiting');
    await thread.terminate();
    expect(await result).toBe('here');
  });
});

it(
  'gives each increment by four processes its own sum, through compaction',
  async () => {
    const each = scaled(1000);
    const directory = temporaryFolder();
    const script = join(import.meta.dirname, 'support', 'counter.mjs');
    const counters = Array.from({ length: 4 }, () => startProcess([process.execPath, script, directory, String(each)]));
    expect(await Promise.all(counters.map(({ ended }) => ended))).toEqual([0, 0, 0, 0]);
    const sums = counters.flatMap(({ output }) => JSON.parse(output())).sort((a, b) => a - b);
    expect([sums.length, sums.findIndex((sum, index) => sum !== index + 1)]).toEqual([4 * each, -1]);
    expect(await new ValueCache(await openDisk({ directory })).get('count')).toBe(4 * each);
  },
  scaled(60_000),
);
