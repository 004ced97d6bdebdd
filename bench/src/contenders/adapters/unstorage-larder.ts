import larderDriver from '@larder/disk-cache/unstorage';
import { larderOptions } from '../larder-options.js';
import type { OpenStore } from '../store.js';
import { unstorageStore } from '../unstorage-store.js';

// Twice the room, since the bytes are stored as base64 inside JSON.
export const open: OpenStore = (options) =>
  unstorageStore(larderDriver(larderOptions({ ...options, maxSize: 2 * options.maxSize })));
