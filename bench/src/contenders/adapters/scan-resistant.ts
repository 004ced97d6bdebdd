import { larderOptions } from '../larder-options.js';
import { larderStore } from '../larder-store.js';
import type { OpenStore } from '../store.js';

const POLICY = { policy: 'scan-resistant' } as const;

export const open: OpenStore = (options) => larderStore({ ...larderOptions(options), ...POLICY });
