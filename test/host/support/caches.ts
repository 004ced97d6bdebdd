import { readFileSync } from 'node:fs';
import { DiskLruCache } from '@larder/disk-cache';
import { FifoCache } from '@larder/fifo-cache';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from '../../support/temporary-folder.js';

/** Both caches behind the same few calls. `put` resolves whether the value was kept. */
export const CACHES = [
  {
    name: 'DiskLruCache',
    refusal: 'ERR_INVALID_ARGUMENT',
    async open(options = {}) {
      const cache = await DiskLruCache.open({ directory: temporaryFolder(), strict: true, onError() {}, ...options });
      onTestFinished(() => cache.close());
      return { put: (key, value) => cache.set(key, value), get: (key) => cache.read(key) };
    },
  },
  {
    name: 'FifoCache',
    refusal: 'ERR_SOURCE_FAILED',
    async open(options = {}) {
      const cache = await FifoCache.open({ directory: temporaryFolder(), ...options });
      onTestFinished(() => cache.close());
      const unlessTooLarge = (error) => (error.code === 'ERR_FILE_TOO_LARGE' ? false : Promise.reject(error));
      return {
        put: (key, value) => cache.cache(value, key).then(() => true, unlessTooLarge),
        get: (key) => cache.retrieve(key).then((path) => path && readFileSync(path)),
      };
    },
  },
];
