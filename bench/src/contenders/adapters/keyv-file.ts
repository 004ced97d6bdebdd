import { join } from 'node:path';
import { keyvStore } from '../keyv-store.js';
import { requirePeer } from '../peer-packages.js';
import type { OpenStore } from '../store.js';

const { KeyvFile } = requirePeer<{ KeyvFile: new (options: object) => unknown }>('keyv-file');

// By default each set would first sleep for 100 ms, and the benchmark would measure that.
export const open: OpenStore = ({ directory }) =>
  keyvStore(new KeyvFile({ filename: join(directory, 'cache.json'), writeDelay: 0 }));
