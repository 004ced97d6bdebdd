export default { directory: process.env.CACHE_DIR ?? '.next/cache/larder', maxSize: process.env.CACHE_SIZE ?? '500MB' };
