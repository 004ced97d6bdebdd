import { KeyvLarder } from '@larder/disk-cache/keyv';
import { CompositeCache, KeyvCache, MemoryCache, ValueCache } from '@larder/disk-cache/layers';
import Keyv from 'keyv';
import { beforeAll, describe } from 'vitest';
import { openDisk, openSecure } from './support/caches.js';
import { behavesAsCache } from './support/conformance.js';
import { hasRedis, startRedis } from './support/redis.js';

const patient = { timeout: Infinity };

describe.each(
  Object.entries({
    MemoryCache: () => new MemoryCache(),
    'ValueCache on strict keys': async () => new ValueCache(await openDisk()),
    'ValueCache on any keys, in a long namespace': async () =>
      new ValueCache(await openDisk({ keyFormat: 'any' }), { namespace: 'Ü'.repeat(200) }),
    SecureCache: () => openSecure(),
    'KeyvCache on a Map': () => new KeyvCache(new Keyv()),
    'KeyvCache on KeyvLarder': async () => new KeyvCache(new Keyv({ store: new KeyvLarder(await openDisk()) })),
    'CompositeCache of memory and disk': async () =>
      new CompositeCache([new MemoryCache({ maxEntries: 2 }), new ValueCache(await openDisk())], patient),
    'CompositeCache inside another': async () => {
      const inner = new CompositeCache([new MemoryCache({ maxEntries: 2 }), await openSecure()], patient);
      return new CompositeCache([new MemoryCache({ maxEntries: 1 }), inner], patient);
    },
  }),
)('%s', (_name, create) => behavesAsCache(create));

describe.skipIf(!hasRedis)('KeyvCache on Redis (needs redis-server)', () => {
  let keyv = null;
  beforeAll(async () => {
    const redis = await startRedis();
    keyv = redis.connect();
    return redis[Symbol.asyncDispose];
  });
  behavesAsCache(async () => {
    await keyv.clear();
    return new KeyvCache(keyv);
  });
});
