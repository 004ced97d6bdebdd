import { DiskLruCache } from '@larder/disk-cache';
import { ValueCache } from '@larder/disk-cache/layers';
import { larderOptions } from '../larder-options.js';
import type { OpenStore } from '../store.js';

/** With the default codec, and with no `settle`, because the SecureCache that it is compared with has no `trim`. */
export const open: OpenStore = async (options) =>
  new ValueCache<Buffer>(await DiskLruCache.open(larderOptions(options)));
