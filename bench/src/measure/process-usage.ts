import { readFileSync } from 'node:fs';
import { KiB } from '../units.js';

function linuxCounter(file: string, name: string): number | undefined {
  try {
    const [, value] = new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(readFileSync(`/proc/self/${file}`, 'utf8')) ?? [];
    return value === undefined ? undefined : Number(value);
  } catch {
    return undefined;
  }
}

/** Bytes passed to write calls so far, by any thread. */
export function bytesWritten(): number | undefined {
  return linuxCounter('io', 'wchar');
}

/** Bytes that had to come from the device, not from the page cache. */
export function bytesFetched(): number | undefined {
  return linuxCounter('io', 'read_bytes');
}

export function peakMemory(): number {
  // On Linux maxRSS starts from the parent's figure, and VmHWM does not.
  return (linuxCounter('status', 'VmHWM') ?? process.resourceUsage().maxRSS) * KiB;
}

/** Heap and buffers that are still in use after a collection. Needs `--expose-gc`. */
export function retainedMemory(): number {
  // A dead buffer's bytes are only written off by the collection after the one that found it.
  globalThis.gc?.();
  globalThis.gc?.();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
