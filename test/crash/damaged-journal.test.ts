import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { propertySettings, scaled, seed } from '../support/property-settings.js';
import { stampedValue, stampOf } from '../support/stamped-value.mjs';
import { BLOB, KEYS, PACKED } from './support/operations.js';
import { pathsIn, rewrite, withCache } from './support/plain-cache.js';
import { damages, encode, records } from './support/records.js';
import { World } from './support/world.js';

const timeout = scaled(60_000) + 60_000;
const options = { appVersion: 3 };

/** Half of the entries are in a checkpoint, and half in the journal. */
async function filledWorld() {
  const world = new World(seed);
  const store = async (cache: DiskLruCache, keys: string[]) => {
    for (const key of keys) await cache.set(key, stampedValue(key, key.endsWith('2') ? BLOB : PACKED));
  };
  await withCache(
    world,
    async (cache) => {
      await store(cache, KEYS.slice(0, 3));
      for (let i = 0; i < 20; i++) await cache.remove('padding');
      await cache.close();
    },
    options,
  );
  await withCache(world, (cache) => store(cache, KEYS.slice(3)), options);
  return world;
}

async function stampsIn(cache: DiskLruCache) {
  const values = await Promise.all(KEYS.map((key) => cache.read(key)));
  return values.map((bytes) => (bytes ? stampOf(bytes) : null));
}

/** Every kind of call ends without throwing, a new value is kept, and a clear frees all the space. */
async function expectToWork(world: World) {
  await withCache(world, async (cache) => {
    for (const key of KEYS) await cache.info(key);
    await cache.clear({ tag: 't' });
    await cache.verify({ repair: true });
    assert.ok(await cache.set('new', 'value'));
    await cache.close();
  });
  await withCache(world, async (cache) => {
    assert.equal(String(await cache.read('new')), 'value');
    await cache.clear();
    await cache.close();
    assert.deepEqual([cache.size, ...pathsIn(world, '.blob'), ...pathsIn(world, '.segment')], [0]);
  });
}

test.for(['.checkpoint', '.journal'])('any one bad byte of a %s costs one entry at most', async (ending) => {
  const original = await filledWorld();
  const [path] = pathsIn(original, ending);
  const { length } = original.disk.files().get(path) as Buffer;
  const losses = new Set<number>();
  for (let at = 0; at < length; at++) {
    const world = original.fork();
    rewrite(world, path, (bytes) => bytes.fill(bytes[at] ^ (1 + (Math.abs(seed + 37 * at) % 255)), at, at + 1));
    const stamps = await withCache(world, stampsIn, options);
    assert.ok(stamps.every((stamp, i) => stamp === null || stamp === KEYS[i]));
    losses.add(stamps.filter((stamp) => stamp === null).length);
  }
  expect(losses).toEqual(new Set([0, 1]));
});

test('with any damage to any files, a read gives the right bytes or misses, and the cache works', {
  timeout,
}, async () => {
  const original = await filledWorld();
  const targets = fc.constantFrom(
    ...pathsIn(original, ''),
    ...pathsIn(original, '.journal'),
    ...pathsIn(original, '.checkpoint'),
  );
  const property = fc.asyncProperty(fc.array(fc.tuple(targets, damages)), async (list) => {
    const world = original.fork();
    for (const [path, damage] of list) rewrite(world, path, damage);
    const stamps = await withCache(world, stampsIn);
    assert.ok(stamps.every((stamp, i) => stamp === null || stamp === KEYS[i]));
    await expectToWork(world);
  });
  await fc.assert(property, propertySettings(100));
});

test('with well-formed records that make no sense, the cache works', { timeout }, async () => {
  const original = await filledWorld();
  const target = fc.constantFrom(...pathsIn(original, '.journal'), ...pathsIn(original, '.checkpoint'));
  const property = fc.asyncProperty(target, fc.array(records, { maxLength: 30, size: 'max' }), async (path, list) => {
    const world = original.fork();
    rewrite(world, path, (bytes) => Buffer.concat([bytes, encode(...list)]));
    await expectToWork(world);
  });
  await fc.assert(property, propertySettings(100));
});
