import { readFileSync } from 'node:fs';
import { FifoCache } from '@larder/fifo-cache';
import type { OpenStore } from '../store.js';

export const open: OpenStore = async ({ directory, maxSize }) => {
  const cache = await FifoCache.open({ directory, maxSize });
  return {
    set: (key, value) => cache.cache(value, key),
    async get(key) {
      const path = await cache.retrieve(key);
      return path === undefined ? undefined : readFileSync(path);
    },
    close: () => cache.close(),
  };
};
