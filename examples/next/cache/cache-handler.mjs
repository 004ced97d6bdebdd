import { createCacheHandler } from '@larder/disk-cache/next';
import options from './options.mjs';

export default createCacheHandler(options);
