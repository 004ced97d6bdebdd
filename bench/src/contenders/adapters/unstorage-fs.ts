import { requirePeer } from '../peer-packages.js';
import type { OpenStore } from '../store.js';
import { unstorageStore } from '../unstorage-store.js';

const fsDriver = requirePeer<(options: { base: string }) => unknown>('unstorage-fs', '/drivers/fs');

export const open: OpenStore = ({ directory }) => unstorageStore(fsDriver({ base: directory }));
