import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { History } from '../support/history.js';
import { scaled, seed } from '../support/property-settings.js';
import { stampedValue, stampOf } from '../support/stamped-value.mjs';
import { tally } from '../support/tally.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { startChild, until } from './support/child.js';
import { filesIn, generationOf, numbered, openCache, readable, store } from './support/folder.js';
import { openTiny } from './support/tiny-cache.mjs';
import { enterLog, observe } from './support/worker-log.js';

const KEYS = [...numbered('a', 8), ...numbered('b', 8)];
const ROUNDS_PER_DIRECTORY = 4;
const origin = process.hrtime.bigint();
const policyOf = (worker: number) => (worker % 2 ? 'scan-resistant' : 'lru');
const now = () => Number(process.hrtime.bigint() - origin);

function startWorker(name: string, options: object) {
  const logPath = join(temporaryFolder(), 'log');
  const worker = startChild('worker.mjs', { name, seed, keys: KEYS, logPath, origin: `${origin}`, options });
  const logged = () => {
    expect(worker.child.exitCode).toBeNull();
    return statSync(logPath, { throwIfNoEntry: false })?.size ?? 0;
  };
  const makesProgress = () => {
    const before = logged();
    return until(`${name} has made some calls`, () => logged() > before + 1000);
  };
  return { ...worker, logPath, makesProgress };
}

/** Four workers, two of each policy. One sleeps through compactions, each is stopped for a moment, and all are killed one by one. */
async function playRound(history: History, name: string, options: { directory: string }, waits: number[]) {
  const workers = waits.map((_, index) => startWorker(`${name}w${index}`, { ...options, policy: policyOf(index) }));
  await Promise.all(workers.map((worker) => worker.makesProgress()));
  for (const { child } of workers) child.stdin.write('go');

  workers[3].child.kill('SIGSTOP');
  const generation = generationOf(options.directory);
  await until('the others have compacted twice', () => generationOf(options.directory) > generation + 2);
  for (const [index, { child }] of workers.entries()) {
    child.kill('SIGSTOP');
    await setTimeout(waits[index] / 2);
    child.kill('SIGCONT');
  }
  const deaths = [];
  for (const [index, worker] of workers.entries()) {
    await worker.makesProgress();
    await setTimeout(waits[index]);
    worker.child.kill('SIGKILL');
    expect(await worker.ended).toBe('SIGKILL');
    deaths.push(now());
  }
  for (const [index, { logPath }] of workers.entries()) {
    tally('acknowledged calls of killed processes', enterLog(history, logPath, KEYS, deaths[index]));
  }
  tally('real kills', workers.length);
}

describe.skipIf(process.platform === 'win32')('real processes', () => {
  test.for([{ durability: 'process' }, { durability: 'power' }, { maxFileCount: 10 }])(
    'four under SIGSTOP and SIGKILL lose nothing that was acknowledged, with %j',
    { timeout: scaled(60_000) + 60_000 },
    async (settings) => {
      const waits = fc.array(fc.nat(20), { minLength: 4, maxLength: 4 });
      let [directory, history] = ['', new History()];
      for (const [round, wait] of fc.sample(waits, { seed, numRuns: scaled(2), unbiased: true }).entries()) {
        if (round % ROUNDS_PER_DIRECTORY === 0) [directory, history] = [temporaryFolder(), new History()];
        const options = { directory, ...settings };
        await playRound(history, `r${round}`, options, wait);

        const cache = await openTiny({ ...options, onError: () => {} });
        expect(await cache.verify()).toMatchObject({ damaged: [], unreadable: [], orphans: [] });
        const lengths = [];
        for (const key of KEYS) {
          const start = now();
          const bytes = await cache.read(key);
          observe(history, key, { start, end: now() }, bytes ? stampOf(bytes) : null);
          if (bytes) lengths.push(bytes.length);
        }
        expect([cache.count, cache.size]).toEqual([lengths.length, lengths.reduce((sum, length) => sum + length, 0)]);
        expect(cache.count).toBeLessThanOrEqual(settings.maxFileCount ?? Infinity);
        // After a busy writer, open leaves its upkeep to the background. This waits for it, and asks for no sweep.
        await cache.trim();
        expect(filesIn(directory, '.blob')).toHaveLength(lengths.filter((length) => length >= 200).length);
        await cache.close();
        if (settings.maxFileCount) history.mayLose(() => true);
        history.check();
      }
    },
  );

  test('four that increment one counter, through compaction and reclaim, lose no increment', {
    timeout: scaled(60_000) + 60_000,
  }, async () => {
    const [directory, count] = [temporaryFolder(), scaled(250)];
    const counters = [0, 1, 2, 3].map(() => startChild('counter.mjs', { directory, count }));
    await until('all have opened the cache', () => counters.every(({ output }) => output() !== ''));
    for (const { child } of counters) child.stdin.end();
    expect(await Promise.all(counters.map(({ ended }) => ended))).toEqual([0, 0, 0, 0]);
    expect(Number(await (await openCache(directory)).cache.read('counter'))).toBe(4 * count);
    expect(generationOf(directory)).toBeGreaterThan(5);
  });

  test('one that slept through several compactions reads what is new, and its writes are kept', async () => {
    const directory = temporaryFolder();
    const cache = await openTiny({ directory });
    await store(cache, ['replaced', 'removed'], 50);
    const sleeper = startChild('sleeper.mjs', { directory });
    await until('the sleeper is ready', () => sleeper.output() !== '');
    sleeper.child.kill('SIGSTOP');

    await cache.remove('removed');
    for (const before = generationOf(directory); generationOf(directory) < before + 5; ) {
      await store(cache, numbered('churn', 20), 50);
    }
    await cache.set('replaced', stampedValue('newer', 50));
    await cache.flush();
    const journals = filesIn(directory, '.journal');
    sleeper.child.kill('SIGCONT');
    sleeper.child.stdin.end();
    expect(await sleeper.ended).toBe(0);

    expect(JSON.parse(sleeper.output().split('\n')[1])).toEqual({
      stored: [true, true],
      replaced: 'newer',
      removed: false,
    });
    expect(filesIn(directory, '.journal')).toEqual(journals);
    const keys = ['before', 'after', 'across', ...numbered('churn', 20)];
    expect(await readable(cache, keys)).toEqual(keys);
    await cache.close();
    expect(await readable((await openCache(directory)).cache, [...keys, 'removed'])).toEqual(keys);
  });

  test('clear, kill, reopen: the cache is empty and its space is freed', async () => {
    const directory = temporaryFolder();
    expect(await startChild('clear-and-die.mjs', { directory }).ended).toBe('SIGKILL');
    tally('real kills', 1);
    const { cache } = await openCache(directory);
    expect([cache.count, cache.size, await cache.read('small'), await cache.read('large')]).toEqual([
      0,
      0,
      undefined,
      undefined,
    ]);
    expect([...filesIn(directory, '.segment'), ...filesIn(directory, '.blob')]).toEqual([]);
  });
});
