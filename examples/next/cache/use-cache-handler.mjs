import { createUseCacheHandler } from '@larder/disk-cache/next';
import options from './options.mjs';

export default createUseCacheHandler(options);
