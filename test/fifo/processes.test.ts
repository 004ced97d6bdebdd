import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { nodePlatform } from '../../packages/fifo-cache/dist/platform/node.js';
import { startProcess } from '../support/child-process.js';
import { scaled, seed } from '../support/property-settings.js';
import { tally } from '../support/tally.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { isWhole } from './support/content.mjs';
import { fill, namesIn, openCache, temporaryFiles, textOf } from './support/real.js';

function start(script: string, ...args: string[]) {
  const { child, ended, output } = startProcess([
    process.execPath,
    join(import.meta.dirname, 'support', script),
    ...args,
  ]);
  const logged = (event: string) =>
    [...output().matchAll(new RegExp(`^${event} (.+)\n`, 'gm'))].map(([, name]) => name);
  return { child, ended, logged };
}

/** The size of files that were all there at one instant: those that are unchanged between two looks. */
function sizeAtAnInstant(folder: string) {
  const paths = readdirSync(folder).flatMap((file) => (file.endsWith('.bin') ? join(folder, file) : []));
  const look = () => paths.map((path) => statSync(path, { throwIfNoEntry: false }));
  const [first, second] = [look(), look()];
  const same = first.filter((stats, i) => stats && stats.ino === second[i]?.ino && stats.ctimeMs === second[i].ctimeMs);
  return same.reduce((total, stats) => total + (stats?.size ?? 0), 0);
}

describe.skipIf(process.platform === 'win32')('real processes', () => {
  test.for([40_000, Infinity])(
    'four writers under SIGSTOP and SIGKILL, limit %d',
    { timeout: scaled(60_000) },
    async (maxSize) => {
      const delays = fc.tuple(fc.nat(25), fc.nat(25), fc.nat(25), fc.nat(25));
      let directory = '';
      for (const [round, waits] of fc
        .sample(delays, { seed, numRuns: scaled(maxSize === Infinity ? 1 : 2), unbiased: true })
        .entries()) {
        // Most rounds start on what the last one left.
        if (round % 10 === 0) directory = temporaryFolder();
        const { cache, folder, state } = await openCache({ directory, maxSize });
        // Spares the wait for a lock to go stale, and takes it from live holders as well.
        const breakLock = () => rmSync(join(state, 'lock'), { recursive: true, force: true });
        const watch = async (milliseconds: number) => {
          for (let waited = 0; waited <= milliseconds; waited += 5) {
            expect(sizeAtAnInstant(folder)).toBeLessThanOrEqual(maxSize);
            await setTimeout(5);
          }
        };
        breakLock();
        const writers = waits.map((_, index) => start('writer.mjs', directory, `${maxSize}`, `r${round}w${index}`));
        while (writers.some(({ logged, child }) => logged('cached').length < 2 && child.exitCode === null))
          await setTimeout(20);

        for (const [index, { child }] of writers.entries()) {
          child.kill('SIGSTOP');
          breakLock();
          await watch(waits[index]);
          child.kill('SIGCONT');
        }
        for (const [index, { child }] of writers.entries()) {
          await watch(waits[index]);
          child.kill('SIGKILL');
          breakLock();
        }
        expect(await Promise.all(writers.map(({ ended }) => ended))).toEqual(Array(4).fill('SIGKILL'));
        tally('real kills', writers.length);

        const files = await cache.list();
        expect(readdirSync(folder).filter((file) => file.endsWith('.bin'))).toHaveLength(files.length);
        expect(files.filter(({ path }) => !isWhole(readFileSync(path)))).toEqual([]);
        expect(sizeAtAnInstant(folder)).toBeLessThanOrEqual(maxSize);
        const names = files.map(({ name }) => name);
        for (const { logged } of writers) {
          // Of what a writer was told is cached, only the oldest may be gone, and only by eviction.
          const kept = logged('cached').filter((name) => !logged('removing').includes(name));
          const found = names.filter((name) => kept.includes(name));
          expect(found).toEqual(maxSize === Infinity ? kept : kept.slice(kept.length - found.length));
          expect(names.filter((name) => logged('removed').includes(name))).toEqual([]);
        }
        await openCache({ directory, maxSize });
        expect(temporaryFiles(state)).toEqual([]);
      }
    },
  );

  async function withInterruptedHolder(signal: string) {
    const opened = await openCache({ maxSize: 10 });
    await fill(opened.cache, { a: 6, b: 4 });
    const holder = start('interrupted-holder.mjs', opened.directory, signal);
    await once(holder.child.stdout, 'data');
    return { ...opened, holder };
  }

  /** With the clock standing still, a lock that is not stale now never will be, however slow the machine. */
  function stopClockAt(time: number) {
    onTestFinished(() => void vi.useRealTimers());
    vi.useFakeTimers({ toFake: ['Date'], now: time });
  }

  test('after a holder is killed, readers do not wait, and writers for three seconds at most', async () => {
    const { cache, directory, state, holder } = await withInterruptedHolder('SIGKILL');
    expect(await holder.ended).toBe('SIGKILL');
    const lockedAt = statSync(join(state, 'lock')).mtimeMs;
    stopClockAt(lockedAt);
    const { cache: reader } = await openCache({ directory, maxSize: 10 });
    expect([await namesIn(reader), await textOf(reader, 'b'), existsSync(join(state, 'lock'))]).toEqual([
      ['b'],
      'xxxx',
      true,
    ]);

    const writing = fill(cache, { c: 6 });
    expect(await Promise.race([writing, setTimeout(100, 'waiting')])).toBe('waiting');
    // A new lock may be dated up to a second ahead.
    vi.setSystemTime(lockedAt + 2010);
    await writing;
    expect([await namesIn(cache), temporaryFiles(state)]).toEqual([['b', 'c'], []]);
  });

  test('a paused holder that lost its lock and its room publishes within the limit when it wakes', async () => {
    const { cache, holder } = await withInterruptedHolder('SIGSTOP');
    await fill(cache, { c: 6, d: 4 });
    expect(await namesIn(cache)).toEqual(['c', 'd']);
    holder.child.kill('SIGCONT');
    expect(await holder.ended).toBe(0);
    expect([await namesIn(cache), await textOf(cache, 'late.held')]).toEqual([['d', 'late.held'], 'holder']);
  });

  test("a holder that lost its lock leaves its successor's alone", async () => {
    const path = join(temporaryFolder(), 'lock');
    const releaseLost = await nodePlatform.lock(path);
    // Renamed and not removed, so that the next lock cannot get the same inode in the same instant.
    renameSync(path, `${path}.taken`);
    const release = await nodePlatform.lock(path);
    await releaseLost().catch(() => {});
    expect(existsSync(path)).toBe(true);
    await release();
    expect(existsSync(path)).toBe(false);
  });

  test('a lock from before the clock was set back blocks nobody', async () => {
    const { cache, state } = await openCache();
    mkdirSync(join(state, 'lock'));
    utimesSync(join(state, 'lock'), 0, Date.now() / 1000 + 3600);
    await fill(cache, { a: 1 });
    expect(await namesIn(cache)).toEqual(['a']);
  });
});
