import { type DiskLruCache, openIn } from '../../../packages/disk-cache/src/cache/disk-lru-cache.js';
import type { DiskLruCacheOptions } from '../../../packages/disk-cache/src/cache/types.js';
import type { Tuning } from '../../../packages/disk-cache/src/platform/platform.js';
import { tinyTuning } from '../../support/tiny-tuning.mjs';
import { DIRECTORY } from './rig.js';
import type { Actor, World } from './world.js';

/** Runs `job` in a new process, outside any history. The process then ends without closing the cache. */
export async function withCache<T>(
  world: World,
  job: (cache: DiskLruCache, actor: Actor) => Promise<T>,
  { tuning = tinyTuning, ...options }: DiskLruCacheOptions & { tuning?: Tuning } = {},
) {
  const actor = world.spawn(tuning);
  const opening = openIn(
    { platform: actor.platform },
    { directory: DIRECTORY, strict: true, onError() {}, ...options },
  );
  const result = await world.finish(opening.then((cache) => job(cache, actor)));
  actor.process.kill();
  await world.run();
  return result;
}

export function pathsIn(world: World, ending: string) {
  return [...world.disk.files().keys()].filter((path) => path.endsWith(ending));
}

/** Changes a file from outside. */
export function rewrite(world: World, path: string, change: (bytes: Buffer) => Uint8Array) {
  const bytes = change(Buffer.from(world.disk.files().get(path) as Buffer));
  const outsider = world.disk.spawn();
  outsider.write(outsider.open(path, 'w'), bytes);
  outsider.kill();
}
