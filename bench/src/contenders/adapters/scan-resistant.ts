import { larderOptions } from '../larder-options.js';
import { larderStore } from '../larder-store.js';
import type { OpenStore } from '../store.js';

export const open: OpenStore = (options) => larderStore({ ...larderOptions(options), policy: 'scan-resistant' });
