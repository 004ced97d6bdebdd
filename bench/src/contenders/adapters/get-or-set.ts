import { buffer } from 'node:stream/consumers';
import { DiskLruCache } from '@larder/disk-cache';
import { larderOptions } from '../larder-options.js';
import type { OpenFetch } from '../store.js';

/** Downloads each URL once, as a program would with `getOrSet` and Node's own `fetch`. */
export const openFetch: OpenFetch = async (options) => {
  const cache = await DiskLruCache.open({ ...larderOptions(options), keyFormat: 'any' });
  return async (url) => {
    const body = await cache.getOrSet(url, async ({ signal }) => {
      const response = await fetch(url, { signal });
      if (!response.ok || !response.body) throw new Error('A request that should have hit reached the origin');
      return response.body;
    });
    return { status: 200, body, arrayBuffer: async () => new Uint8Array(await buffer(body)).buffer };
  };
};
