import { DiskLruCache, type DiskLruCacheOptions } from '@larder/disk-cache';
import type { Store } from './store.js';

/** Writes that arrive together share their system calls. */
const WRITES_AT_ONCE = 500;

export async function larderStore(options: DiskLruCacheOptions): Promise<Store> {
  const cache = await DiskLruCache.open(options);
  return {
    set: (key, value) => cache.set(key, value),
    get: (key) => cache.read(key),
    async setMany(entries) {
      for (let first = 0; first < entries.length; first += WRITES_AT_ONCE) {
        const writes = entries.slice(first, first + WRITES_AT_ONCE).map(([key, value]) => cache.set(key, value));
        if ((await Promise.all(writes)).includes(false)) throw new Error('A write was refused');
      }
    },
    setStream: (key, source) => cache.set(key, source),
    getStream: async (key) => (await cache.get(key)).get(),
    trim: () => cache.trim(),
    // Not flush(), which would charge Larder a sync that the others are spared.
    settle: () => cache.trim(),
    close: () => cache.close(),
  };
}
