import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { DiskLruCache } from '../../packages/disk-cache/src/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/src/platform/platform.js';
import { isThorough, propertySettings, scaled, seed } from '../support/property-settings.js';
import { KEYS, PACKED } from './support/operations.js';
import { pathsIn, withCache } from './support/plain-cache.js';
import { World } from './support/world.js';

const MiB = 2 ** 20;
const DISK_BLOCK = 4096;

function bytesIn(world: World, blockSize = 1) {
  const sizes = [...world.disk.files().values()].map(({ length }) => Math.ceil(length / blockSize) * blockSize);
  return sizes.reduce((total, size) => total + size, 0);
}

async function flushWithinBound(world: World, cache: DiskLruCache) {
  await cache.flush();
  const bound = 1.25 * cache.size + (256 + 'k0'.length) * cache.count + 4 * MiB;
  expect(cache.size).toBeLessThanOrEqual(cache.maxSize);
  expect(bytesIn(world, DISK_BLOCK)).toBeLessThanOrEqual(bound);
}

test.for([2, 4, 9])(
  'a flush frees what background work leaves when %d of every 10 values are removed',
  async (removed) => {
    const world = new World(seed);
    const job = async (cache: DiskLruCache) => {
      for (let i = 0; i < 500; i++) await cache.set(`k${i}`, Buffer.alloc(48_000));
      for (let i = 0; i < 500; i++) if (i % 10 < removed) await cache.remove(`k${i}`);
      for (let i = 0; i < 60; i++) await cache.set('padding', '', { metadata: 'm'.repeat(60_000) });
      await flushWithinBound(world, cache);
    };
    await withCache(world, job, { tuning: nodePlatform.tuning });
  },
);

test('after a flush, disk use is within the stated bound, with the real tuning', {
  timeout: scaled(60_000) + 60_000,
}, async () => {
  const workload = fc.record({
    maxSize: fc.constantFrom(MiB, 12 * MiB),
    lengths: fc.array(fc.constantFrom(0, 3000, 20_000, 131_072, 131_073), { minLength: 1, maxLength: 3 }),
    metadata: fc.constantFrom(undefined, 'm'.repeat(5000)),
    keyCount: fc.constantFrom(50, 400, 5000),
  });
  const property = fc.asyncProperty(fc.noBias(workload), async ({ maxSize, lengths, metadata, keyCount }) => {
    const world = new World(seed);
    const churn = (writes: number) => async (cache: DiskLruCache) => {
      for (let i = 0; i < writes; i++) {
        assert.ok(
          await cache.set(`k${world.random(keyCount)}`, Buffer.alloc(lengths[i % lengths.length]), { metadata }),
        );
        await cache.has(`k${world.random(keyCount)}`);
      }
    };
    const options = { maxSize, tuning: nodePlatform.tuning };
    await withCache(world, churn(600), options);
    const check = async (cache: DiskLruCache) => {
      await churn(600)(cache);
      await flushWithinBound(world, cache);
    };
    await withCache(world, check, options);
  });
  await fc.assert(property, propertySettings(6));
});

// Under the tiny tuning the slack is two kilobytes, so growth shows within a few hundred calls.
const WORKLOADS: Record<string, (cache: DiskLruCache, step: number, world: World) => Promise<unknown>> = {
  churn: (cache, step) => cache.set(`k${step}`, Buffer.alloc(step % 7 ? PACKED : 200)),
  'churn of empty values': (cache, step) => cache.set(`k${step}`, ''),
  'reads alone': async (cache, step, world) => {
    await cache.read(KEYS[step % KEYS.length]);
    world.jump(2000);
  },
};

test.for(Object.entries(WORKLOADS))(
  'files, bytes and descriptors stay bounded without a flush under %s',
  async ([, work]) => {
    const world = new World(seed);
    const job = async (cache: DiskLruCache, { platform, process }) => {
      for (const key of KEYS) await cache.set(key, Buffer.alloc(PACKED));
      for (let step = 0; step < (isThorough ? 1500 : 600); step++) {
        await work(cache, step, world);
        // As a disk is faster than most callers.
        for (let turn = 0; turn < 4; turn++) await platform.clock.nextTurn();
        const use = [pathsIn(world, '').length, bytesIn(world), process.openHandles];
        assert.ok(
          use[0] < 50 && use[1] < 20_000 && use[2] < 30,
          `files, bytes and descriptors at step ${step}: ${use}`,
        );
      }
    };
    await withCache(world, job, { maxFileCount: 10 });
    expect(pathsIn(world, '/0-000000000000.journal')).toEqual([]);
  },
);

test.for(['closes', 'just exits'])(
  'files and bytes stay bounded over hundreds of short runs, each of which %s',
  async (ending) => {
    let world = new World(seed);
    const runs = isThorough ? 1000 : 200;
    for (let run = 0; run < runs; run++) {
      const job = async (cache: DiskLruCache) => {
        assert.ok(await cache.set(`k${run}`, 'a few bytes'));
        if (ending === 'closes') await cache.close();
      };
      await withCache(world, job, { maxFileCount: 20 });
      const use = [pathsIn(world, '').length, bytesIn(world)];
      assert.ok(use[0] < 20 && use[1] < 12_000, `files and bytes after run ${run}: ${use}`);
      // Sheds the simulated disk's own record of past processes.
      if (run % 100 === 0) world = world.fork();
    }
    expect(await withCache(world, async (cache) => String(await cache.read(`k${runs - 20}`)))).toBe('a few bytes');
  },
);
