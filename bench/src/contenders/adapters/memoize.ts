import { DiskLruCache } from '@larder/disk-cache';
import { memoize } from '@larder/disk-cache/layers';
import { larderOptions } from '../larder-options.js';
import type { OpenStore } from '../store.js';

/** A set is a call that misses, and a read is one that must hit: the function has nothing to give it. */
export const open: OpenStore = async (options) => {
  const cache = await DiskLruCache.open(larderOptions(options));
  const results = new Map<string, Buffer>();
  const call = memoize(async (key: string) => results.get(key), { cache, namespace: 'bench' });
  return {
    async set(key, value) {
      results.set(key, value);
      await call(key);
      results.delete(key);
    },
    get: (key) => call(key),
  };
};
