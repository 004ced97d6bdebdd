import { HttpResponseCache } from '@larder/disk-cache/http';
import { larderOptions } from '../larder-options.js';
import type { OpenFetch } from '../store.js';

export const openFetch: OpenFetch = async (options) => (await HttpResponseCache.open(larderOptions(options))).fetch;
