import { LarderError } from '../../index.js';

/** For `catch`: a request that outlives the cache goes on without it. */
export function ignoreClosed(error: unknown): undefined {
  if (error instanceof LarderError && error.code === 'ERR_CACHE_CLOSED') return undefined;
  throw error;
}
