import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { DiskLruCache } from '@larder/disk-cache';

export interface Comparison {
  /** Least recently used first. */
  readonly keys: string[];
  readonly different: string[];
  readonly seconds: number;
}

/** Reads every entry back and compares it with the file it came from. */
export async function compareWithSources(cache: DiskLruCache, folder: string): Promise<Comparison> {
  const start = performance.now();
  const keys: string[] = [];
  const different: string[] = [];
  for await (const key of cache.keys()) {
    keys.push(key);
    const hit = await cache.get(key);
    const isSame = hit.isPresent() && (await hash(hit.get())) === (await hash(createReadStream(join(folder, key))));
    if (!isSame) different.push(key);
  }
  return { keys, different, seconds: (performance.now() - start) / 1000 };
}

/**
 * The acknowledged writes that should have survived and did not. Nothing was read, so eviction took the oldest:
 * from the first survivor on, every one must be there. With no survivor, the newest must at least have been evicted.
 */
export function findLost(stored: string[], evicted: string[], survivors: string[]): string[] {
  const present = new Set(survivors);
  const first = stored.findIndex((key) => present.has(key));
  if (first === -1) return survivors.length > 0 ? [] : stored.slice(-1).filter((key) => !evicted.includes(key));
  return stored.slice(first).filter((key) => !present.has(key));
}

async function hash(stream: Readable): Promise<string> {
  const sha256 = createHash('sha256');
  for await (const chunk of stream) sha256.update(chunk);
  return sha256.digest('hex');
}
