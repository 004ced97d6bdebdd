import { DiskLruCache } from '@larder/disk-cache';
import { MemoryCache, SecureCache } from '@larder/disk-cache/layers';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../../support/temporary-folder.js';

export const KEY = Buffer.alloc(32, 1);

export async function openDisk(options = {}) {
  const disk = await DiskLruCache.open({ directory: temporaryFolder(), strict: true, ...options });
  onTestFinished(() => disk.close());
  return disk;
}

export async function openSecure(options = {}) {
  const cache = await SecureCache.open({ directory: temporaryFolder(), encryptionKey: KEY, ...options });
  onTestFinished(() => cache.close());
  return cache;
}

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** Stops the wall clock for the running test, and gives the function that moves it. Timers stay real. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => {
    vi.useRealTimers();
  });
  return (milliseconds) => vi.setSystemTime(Date.now() + milliseconds);
}

/** Catches the running test's process warnings, and gives the function that lists their messages. */
export function recordWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

export function deferred() {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

/** Lets everything run that waits only on promises. */
export function settle() {
  return new Promise((resolve) => setImmediate(resolve));
}

export function withCode(code) {
  return { name: 'LarderError', code };
}

/** A cache in memory whose every call goes through `around(method, run)`, which a test replaces to delay or fail it. */
export function controlledCache() {
  const inner = new MemoryCache();
  const cache = {
    inner,
    calls: [],
    around: (_method, run) => run(),

    /** Holds the next call of a method, `'before'` or `'after'` it has its effect, until the result is called. */
    hold(method, when) {
      const gate = deferred();
      const previous = cache.around;
      cache.around = async (called, run) => {
        if (called !== method) return previous(called, run);
        cache.around = previous;
        if (when === 'before') await gate.promise;
        const result = await run();
        await gate.promise;
        return result;
      };
      return gate.resolve;
    },

    /** Fails every call until the result is called. */
    fail(error = new Error('out of order')) {
      const previous = cache.around;
      cache.around = () => Promise.reject(error);
      return () => {
        cache.around = previous;
      };
    },

    async *keys() {
      yield* await cache.around('keys', () => collect(inner.keys()));
    },
  };
  for (const method of ['get', 'getEntry', 'set', 'has', 'remove', 'clear']) {
    cache[method] = (...args) => {
      cache.calls.push(method);
      return cache.around(method, () => inner[method](...args));
    };
  }
  return cache;
}
