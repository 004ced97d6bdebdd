import { expect, it } from 'vitest';
import { LoadTurns } from '../../packages/disk-cache/dist/cache/load-turns.js';
import { nodePlatform } from '../../packages/disk-cache/dist/platform/platform.js';
import { settle } from './support/caches.js';

const ELSEWHERE = '1-1-1';

/** A journal of reservations in memory. Time passes only while somebody waits, and then at once. */
function journal() {
  const timers = new Set();
  const reservations = new Map();
  const state = { time: 0, onTick() {} };
  const clock = {
    now: () => state.time,
    elapsed: () => state.time,
    async sleep(milliseconds) {
      state.time += milliseconds;
      for (const timer of [...timers]) if (timer.at <= state.time && timers.delete(timer)) timer.task();
      await state.onTick();
    },
    later(milliseconds, task) {
      const timer = { at: state.time + milliseconds, task };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  const open = (owner = nodePlatform.processes.self, canWrite = () => true) => {
    const reserve = async (key, token, replaces) => {
      if (!canWrite()) return undefined;
      if ((reservations.get(key)?.token ?? 0) !== replaces) return false;
      if (token === 0) reservations.delete(key);
      else reservations.set(key, { token, owner, renewedAt: state.time });
      return true;
    };
    const book = { platform: { ...nodePlatform, clock }, reservation: async (key) => reservations.get(key), reserve };
    const turns = new LoadTurns(book, async () => undefined);
    return () => turns.wait('key', async () => undefined);
  };
  return { state, open, reservations, timers };
}

it('waits for a holder in another container while it renews, and takes over within ten seconds of its silence', async () => {
  const { state, open } = journal();
  await open(ELSEWHERE, () => state.time < 60_000)();
  await open()();
  expect(state.time).toBeGreaterThan(60_000);
  expect(state.time).toBeLessThan(70_000);
});

it('repeats a release that met a disk fault', async () => {
  const { state, open } = journal();
  const turn = await open(undefined, () => state.time === 0 || state.time > 1000)();
  state.time = 1;
  await turn.end('failed');
  await open()();
  expect(state.time).toBeGreaterThan(1000);
  expect(state.time).toBeLessThan(3000);
});

it('stops waiting for a running holder when nobody can write to the journal', async () => {
  const { state, open } = journal();
  const canWrite = () => state.time === 0;
  await open(undefined, canWrite)();
  await open(undefined, canWrite)();
  expect(state.time).toBeGreaterThan(0);
  expect(state.time).toBeLessThan(10_000);
});

it('is not kept waiting for ever by a holder that fails and at once tries again', async () => {
  const { state, open } = journal();
  const ask = open();
  let turn = await ask();
  let failures = 0;
  state.onTick = async () => {
    await turn.end('failed');
    if (++failures < 100) turn = await ask();
  };
  await open()();
  expect(failures).toBeGreaterThanOrEqual(8);
  expect(failures).toBeLessThan(12);
});

it('leaves no reservation or timer behind', async () => {
  const { open, reservations, timers } = journal();
  const turn = await open()();
  expect([reservations.size, timers.size]).toEqual([1, 1]);
  await turn.end('stored');
  await settle();
  expect([reservations.size, timers.size]).toEqual([0, 0]);
});
