import { skewedRandom } from '../measure/random.js';

/** Requests in order. Keys are numbered, so that any text can be replayed on any contender. */
export interface Trace {
  keys: Uint32Array;
  sizes: Uint32Array;
  distinctKeys: number;
  largestSize: number;
}

export function generateTrace(requests: number, size: number, seed: number): Trace {
  const keys = Uint32Array.from({ length: requests }, skewedRandom(Math.ceil(requests / 2), seed));
  return { keys, sizes: new Uint32Array(requests).fill(size), distinctKeys: new Set(keys).size, largestSize: size };
}
