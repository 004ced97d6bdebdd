// The app runs on Next 15 too, where these have other names.
const cache = require('next/cache');

export const cacheTag = cache.cacheTag ?? cache.unstable_cacheTag;
export const updateTag = cache.updateTag ?? cache.revalidateTag;
