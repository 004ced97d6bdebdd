// Instances on the simulated disk that no history judges: the test says what it expects.
import assert from 'node:assert/strict';
import { type DiskLruCache, openIn } from '../../../packages/disk-cache/src/cache/disk-lru-cache.js';
import type { DiskLruCacheOptions } from '../../../packages/disk-cache/src/cache/types.js';
import type { Tuning } from '../../../packages/disk-cache/src/platform/platform.js';
import { seed } from '../../support/property-settings.js';
import { openReleaseIn } from '../../support/release/index.mjs';
import type { Hook } from '../../support/simulated-disk/index.js';
import { stampedValue, stampOf } from '../../support/stamped-value.mjs';
import { tinyReleaseTuning, tinyTuning } from '../../support/tiny-tuning.mjs';
import { DIRECTORY } from './rig.js';
import { type Actor, World } from './world.js';

export interface PlainOptions extends DiskLruCacheOptions {
  tuning?: Tuning;
  hook?: Hook;
  /** It is of the release that stores format 1. */
  isRelease?: boolean;
  /** The process to open it in. By default, a new one. */
  actor?: Actor;
}

/** An executor that runs nothing. */
export const noUpkeep = { execute() {} };

/** Runs the world for as long as `story` takes. */
export function simulate<T>(story: (world: World) => Promise<T>, world = new World(seed)) {
  return world.finish(story(world));
}

/** Opens a cache, never a stub, and collects the codes of its faults. The world must be running. */
export async function openOn(world: World, given: PlainOptions = {}) {
  const { isRelease, tuning = isRelease ? tinyReleaseTuning : tinyTuning, ...rest } = given;
  const { actor = world.spawn(tuning), hook, ...options } = rest;
  const errors: string[] = [];
  actor.process.hook = hook;
  const cache: DiskLruCache = await (isRelease ? openReleaseIn : openIn)(
    { platform: actor.platform },
    { directory: DIRECTORY, strict: true, onError: ({ code }) => errors.push(code), ...options },
  );
  return { cache, actor, errors };
}

/** Runs `job` in a new process, which then ends without closing the cache. */
export async function withCache<T>(
  world: World,
  job: (cache: DiskLruCache, actor: Actor) => Promise<T>,
  options?: PlainOptions,
) {
  const opening = openOn(world, options);
  const result = await world.finish(opening.then(({ cache, actor }) => job(cache, actor)));
  (await opening).actor.process.kill();
  await world.run();
  return result;
}

/** Stores a value that says `stamp`, which must be taken. */
export async function put(cache: DiskLruCache, key: string, stamp = key, length = 60) {
  assert.ok(await cache.set(key, stampedValue(stamp, length)), `${key} was refused`);
}

/** What each key's value says, for those that hit. */
export async function stampsOf(cache: DiskLruCache, keys: string[]) {
  const stamps: Record<string, string> = {};
  for (const key of keys) {
    const bytes = await cache.read(key);
    if (bytes) stamps[key] = stampOf(bytes) ?? 'bytes that nobody wrote';
  }
  return stamps;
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

/** The hook of a process that may change nothing in the cache's directory. Its temporary folder is on another disk. */
export const readOnlyDirectory: Hook = ({ name, path, target = path, mutates }) => {
  if (mutates && target.startsWith(DIRECTORY)) return { kind: 'fail', code: 'EROFS' };
  return name === 'link' && path.startsWith(DIRECTORY) ? { kind: 'fail', code: 'EXDEV' } : undefined;
};
