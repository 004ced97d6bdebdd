import { DiskLruCache } from '@larder/disk-cache';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { keyvStore } from '../keyv-store.js';
import { larderOptions } from '../larder-options.js';
import type { OpenStore } from '../store.js';

export const open: OpenStore = async (options) => {
  const cache = await DiskLruCache.open(larderOptions(options));
  return { ...keyvStore(new KeyvLarder(cache)), settle: () => cache.trim(), close: () => cache.close() };
};
