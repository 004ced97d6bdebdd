import { DiskLruCache } from '@larder/disk-cache';
import { larderOptions } from '../larder-options.js';
import type { OpenStore } from '../store.js';

export const open: OpenStore = async (options) => {
  const cache = await DiskLruCache.open(larderOptions(options));
  return {
    set: (key, value) => cache.set(key, value),
    get: (key) => cache.read(key),
    setStream: (key, source) => cache.set(key, source),
    getStream: async (key) => (await cache.get(key)).get(),
    trim: () => cache.trim(),
    // Not flush(), which would charge Larder a sync that the others are spared.
    settle: () => cache.trim(),
    close: () => cache.close(),
  };
};
