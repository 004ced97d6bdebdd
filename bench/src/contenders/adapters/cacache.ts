import { pipeline } from 'node:stream/promises';
import { requirePeer } from '../peer-packages.js';
import type { OpenStore } from '../store.js';

interface Cacache {
  put: {
    (directory: string, key: string, value: Buffer): Promise<unknown>;
    stream(directory: string, key: string): NodeJS.WritableStream;
  };
  get: {
    (directory: string, key: string): Promise<{ data: Buffer }>;
    stream(directory: string, key: string): AsyncIterable<Buffer>;
  };
}

const { put, get } = requirePeer<Cacache>('cacache');

/** A miss rejects, which suits the workloads that cacache is in: they read only what they stored. */
export const open: OpenStore = ({ directory }) => ({
  set: (key, value) => put(directory, key, value),
  get: async (key) => (await get(directory, key)).data,
  setStream: (key, source) => pipeline(source, put.stream(directory, key)),
  getStream: async (key) => get.stream(directory, key),
});
