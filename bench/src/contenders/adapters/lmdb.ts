import { join } from 'node:path';
import { requirePeer } from '../peer-packages.js';
import type { OpenStore } from '../store.js';

interface Lmdb {
  open(options: { path: string; encoding: 'binary'; noSync: boolean }): {
    put(key: string, value: Buffer): Promise<boolean>;
    getBinary(key: string): Buffer | undefined;
    close(): Promise<void>;
  };
}

const lmdb = requirePeer<Lmdb>('lmdb');

export const open: OpenStore = ({ directory }) => {
  const database = lmdb.open({ path: join(directory, 'cache.mdb'), encoding: 'binary', noSync: true });
  return {
    // Resolves when its transaction is committed, so nothing is left queued when a phase ends.
    set: (key, value) => database.put(key, value),
    // A copy that the caller owns, like everybody else's; getBinaryFast lends one until the next read.
    get: (key) => database.getBinary(key),
    close: () => database.close(),
  };
};
