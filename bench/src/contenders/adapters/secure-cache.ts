import { randomBytes } from 'node:crypto';
import { SecureCache } from '@larder/disk-cache/layers';
import { larderOptions } from '../larder-options.js';
import type { OpenStore } from '../store.js';

// Without a key of its own it would write a key file outside the benchmark's folder.
export const open: OpenStore = (options) =>
  SecureCache.open<Buffer>({ ...larderOptions(options), encryptionKey: randomBytes(32) });
