// Next bundles a project's handlers into middleware and edge routes, where a Node module would fail the build.
// There is no disk in there. `next start` hands such code the server's own `cacheHandler`, so these stay idle.
import type { NextCacheHandlerClass, NextUseCacheHandler } from './types.js';

async function refuse(): Promise<void> {
  throw new Error('Larder cannot record a revalidation in the Edge runtime. Revalidate from the Node.js runtime.');
}

export function createCacheHandler(): NextCacheHandlerClass {
  return class {
    get = async (): Promise<null> => null;
    set = async (): Promise<void> => {};
    revalidateTag = refuse;
    resetRequestCache(): void {}
  };
}

export function createUseCacheHandler(): NextUseCacheHandler {
  const ignore = async (): Promise<undefined> => undefined;
  // Next tells `cacheHandler` of every revalidation too.
  return {
    get: ignore,
    set: ignore,
    refreshTags: ignore,
    getExpiration: async () => 0,
    updateTags: ignore,
    expireTags: ignore,
  };
}
