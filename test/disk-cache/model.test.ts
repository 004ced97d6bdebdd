import { rmSync } from 'node:fs';
import { DiskLruCache } from '@larder/disk-cache';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { propertySettings, scaled } from '../support/property-settings.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { bytes, digest, KiB, keysOf } from './support.js';

/** A Map iterates in insertion order, which makes it an LRU. */
class ReferenceLru {
  entries = new Map();

  constructor(limits) {
    this.limits = limits;
  }

  get size() {
    return [...this.entries.values()].reduce((sum, value) => sum + value.length, 0);
  }

  set(key, value) {
    this.entries.delete(key);
    if (value.length > this.limits.maxSize) return false;
    this.entries.set(key, value);
    return true;
  }

  read(key) {
    const value = this.entries.get(key);
    if (this.entries.delete(key)) this.entries.set(key, value);
    return value;
  }

  clear(prefix) {
    return [...this.entries.keys()].filter((key) => key.startsWith(prefix) && this.entries.delete(key)).length;
  }

  trim() {
    for (const key of this.entries.keys()) {
      if (this.size > this.limits.maxSize || this.entries.size > this.limits.maxFileCount) this.entries.delete(key);
    }
  }
}

const key = fc.constantFrom('a1', 'a2', 'a3', 'b1', 'b2', 'b3', 'c');
const size = fc.oneof(fc.nat(40), fc.nat(200 * KiB));
const limits = fc.record({
  maxSize: fc.constantFrom(60, 150 * KiB, 600 * KiB),
  maxFileCount: fc.integer({ min: 1, max: 8 }),
});
const step = (name, ...parts) => fc.tuple(fc.constant(name), ...parts);
const steps = fc.array(
  fc.oneof(
    { weight: 8, arbitrary: step('set', key, size) },
    { weight: 3, arbitrary: step('edit', key, size, fc.boolean()) },
    { weight: 8, arbitrary: step('read', key) },
    { weight: 2, arbitrary: step('has', key) },
    { weight: 2, arbitrary: step('remove', key) },
    { weight: 1, arbitrary: step('clear', fc.constantFrom('', 'a', 'b1')) },
    { weight: 1, arbitrary: step('setLimits', limits) },
    { weight: 1, arbitrary: step('reopen') },
  ),
  { maxLength: 60, size: 'max' },
);

it('behaves as a reference LRU does', { timeout: scaled(60_000) }, async () => {
  const directory = temporaryFolder();
  const property = fc.asyncProperty(limits, steps, async (firstLimits, steps) => {
    const model = new ReferenceLru(firstLimits);
    const open = () => DiskLruCache.open({ directory, ...model.limits, onError: () => {} });
    let cache = await open();
    let written = 0;
    const actions = {
      async set(key, size) {
        const value = bytes(size, written++);
        expect(await cache.set(key, value)).toBe(model.set(key, value));
      },
      async edit(key, size, commits) {
        const value = bytes(size, written++);
        const edit = (await cache.edit(key)).get().end(value);
        if (commits) expect(await edit.commit()).toBe(model.set(key, value));
        await edit.abortUnlessCommitted();
      },
      read: async (key) => expect(digest(await cache.read(key))).toBe(digest(model.read(key))),
      has: async (key) => expect(await cache.has(key)).toBe(model.entries.has(key)),
      remove: async (key) => expect(await cache.remove(key)).toBe(model.entries.delete(key)),
      clear: async (prefix) => expect(await cache.clear({ prefix })).toBe(model.clear(prefix)),
      setLimits(limits) {
        model.limits = limits;
        return cache.setLimits(limits);
      },
      async reopen() {
        await cache.close();
        cache = await open();
      },
    };
    try {
      for (const [name, ...parts] of steps) {
        await actions[name](...parts);
        await cache.trim();
        model.trim();
        expect([cache.size, cache.count]).toEqual([model.size, model.entries.size]);
      }
      expect(await keysOf(cache)).toEqual([...model.entries.keys()]);
    } finally {
      await cache.close();
      rmSync(directory, { recursive: true });
    }
  });
  await fc.assert(property, propertySettings(40));
});
