import type { DiskLruCacheOptions } from '../index.js';

export interface HttpResponseCacheOptions extends Omit<DiskLruCacheOptions, 'keyFormat' | 'ttl' | 'onEvict'> {
  /**
   * `'private'` (default) serves one user. `'shared'` serves many: it obeys `s-maxage`, and keeps out `private`
   * responses and, unless the server allows it, those to requests with `Authorization`.
   */
  type?: 'private' | 'shared';
}
