import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { isSampled, propertySettings, scaled, seed } from '../support/property-settings.js';
import { stampedValue } from '../support/stamped-value.mjs';
import { tally } from '../support/tally.js';
import { hoardingTuning, layeredWorld } from './support/layered-cache.js';
import { KEYS } from './support/operations.js';
import { noUpkeep, openOn, pathsIn, put, rewrite, simulate, stampsOf, withCache } from './support/plain-cache.js';
import { damages, encode, records } from './support/records.js';
import { attempt } from './support/scenarios.js';
import type { World } from './support/world.js';

const timeout = scaled(60_000) + 60_000;
const options = { appVersion: 3, tuning: hoardingTuning };
const { world: original, live, keys } = await layeredWorld({ appVersion: 3 });

/** Every kind of call ends without throwing, a new value is kept, and a clear frees all the space. */
async function expectToWork(world: World) {
  await withCache(world, async (cache) => {
    for (const key of [...KEYS, ...keys]) await cache.info(key);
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

/** Gives how many entries are lost. Nothing that was removed or replaced may be back. */
async function lossesIn(cache: DiskLruCache) {
  const stamps = await stampsOf(cache, keys);
  for (const [key, stamp] of Object.entries(stamps)) assert.equal(stamp, live[key], `${key} gave ${stamp}`);
  return Object.keys(live).length - Object.keys(stamps).length;
}

const flip = (bytes: Buffer, at: number) => bytes.fill(bytes[at] ^ (1 + (Math.abs(seed + 37 * at) % 255)), at, at + 1);

/** Makes the cache copy what it knows into new tables, which is when a loss could spread. */
async function rewriteTables(cache: DiskLruCache) {
  for (let i = 0; i < 30; i++) await put(cache, `filler${i}`, '', 0);
  await cache.clear({ prefix: 'filler' });
  await cache.close();
}

test.for([
  ['.journal', 0],
  ['.table', 1],
  ['.dead', 0],
  ['.segment', 1],
  ['.blob', 1],
  ['.TAG', 0],
] as const)(
  'one bad byte of a %s brings nothing back, and costs %d entries at most',
  { timeout },
  async ([ending, most]) => {
    const losses = new Set<number>();
    for (const path of pathsIn(original, ending)) {
      const { length } = original.disk.files().get(path) as Buffer;
      for (let at = 0; at < length; at++) {
        if (length > 32 && !isSampled(at, 16)) continue;
        tally('damaged bytes', 1);
        await attempt(`byte ${at} of ${path}`, async () => {
          const world = original.fork();
          rewrite(world, path, (bytes) => flip(bytes, at));
          const isRewritten = (seed + at) % 7 === 0;
          if (isRewritten) await withCache(world, rewriteTables, options);
          const check = async (cache: DiskLruCache) => {
            const lost = await lossesIn(cache);
            assert.ok(lost <= most, `${lost} entries are lost`);
            losses.add(lost);
            if (isRewritten) assert.equal(cache.count, Object.keys(live).length - lost);
          };
          await withCache(world, check, { ...options, executor: noUpkeep });
        });
      }
    }
    expect(Math.max(...losses)).toBe(most);
  },
);

test('a byte that goes bad under open instances undoes none of their later changes', { timeout }, async () => {
  const paths = ['.table', '.dead', '.journal'].flatMap((ending) => pathsIn(original, ending));
  const changed = fc.subarray(Object.keys(live), { minLength: 4 });
  const property = fc.asyncProperty(
    fc.constantFrom(...paths),
    fc.noBias(fc.nat()),
    changed,
    fc.boolean(),
    (path, place, chosen, isReaderFirst) =>
      simulate(async (world) => {
        // One has the index in its memory, and the other has read next to none of it.
        const [reader, other] = [(await openOn(world, options)).cache, (await openOn(world, options)).cache];
        await stampsOf(reader, keys);
        await world.sleep(0);
        const target = pathsIn(world, path.slice(path.lastIndexOf('.')));
        rewrite(world, target[place % target.length], (bytes) => flip(bytes, (place >> 2) % bytes.length));
        const expected = { ...live };
        for (const [i, key] of chosen.entries()) {
          const cache = i % 2 ? reader : other;
          if (i % 4 < 2) await cache.remove(key);
          else assert.ok(await cache.update(key, () => stampedValue('updated', 20)));
          if (i % 4 < 2) delete expected[key];
          else expected[key] = 'updated';
        }
        const check = async (cache: DiskLruCache) => {
          const stamps = await stampsOf(cache, keys);
          const wrong = keys.filter((key) => stamps[key] !== expected[key]);
          assert.ok(
            wrong.length <= 1 && wrong.every((key) => !stamps[key] && !chosen.includes(key)),
            `${wrong} went wrong`,
          );
        };
        for (const cache of [reader, other]) await check(cache);
        for (const cache of isReaderFirst ? [reader, other] : [other, reader]) await rewriteTables(cache);
        await check((await openOn(world, options)).cache);
      }, original.fork()),
  );
  await fc.assert(property, propertySettings(25));
});

test('with any damage to any files, a read gives the right bytes or misses, and the cache works', {
  timeout,
}, async () => {
  const targets = fc.constantFrom(
    ...pathsIn(original, ''),
    ...pathsIn(original, '.journal'),
    ...pathsIn(original, '.table'),
    ...pathsIn(original, '.dead'),
  );
  const property = fc.asyncProperty(fc.array(fc.tuple(targets, damages)), async (list) => {
    const world = original.fork();
    for (const [path, damage] of list) rewrite(world, path, damage);
    // With whole records gone, an older value may be back. It is still one of that key's own.
    const stamps = await withCache(world, (cache) => stampsOf(cache, keys));
    for (const [key, stamp] of Object.entries(stamps)) assert.ok(stamp === key || stamp === live[key]);
    await expectToWork(world);
  });
  await fc.assert(property, propertySettings(50));
});

test('with well-formed records that make no sense, the cache works', { timeout }, async () => {
  const target = fc.constantFrom(...pathsIn(original, '.journal'));
  const property = fc.asyncProperty(target, fc.array(records, { maxLength: 30, size: 'max' }), async (path, list) => {
    const world = original.fork();
    rewrite(world, path, (bytes) => Buffer.concat([bytes, encode(...list)]));
    await expectToWork(world);
  });
  await fc.assert(property, propertySettings(50));
});
