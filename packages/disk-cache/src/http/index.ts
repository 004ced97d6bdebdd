export { HttpResponseCache } from './http-response-cache.js';
export type { HttpResponseCacheOptions } from './options.js';
