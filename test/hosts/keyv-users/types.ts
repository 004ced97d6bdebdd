// Only compiled.
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { KeyvCache } from '@larder/disk-cache/layers';
import { createCache } from 'cache-manager';
import { Cacheable } from 'cacheable';
import got from 'got';
import Keyv, { type KeyvStoreAdapter } from 'keyv';
import Keyv6, { type KeyvStorageAdapter } from 'keyv6';

const store = new KeyvLarder({ directory: 'cache', maxSize: '50MB', ttl: '1h' });

store satisfies KeyvStoreAdapter;
// Under Node 20's typings, no EventEmitter has `listeners` as Keyv 6 declares it.
store satisfies Omit<KeyvStorageAdapter, keyof NodeJS.EventEmitter>;
new KeyvCache(new Keyv(store));
new KeyvCache(new Keyv6(store));
new Keyv6({ store });
new Cacheable({ primary: store, secondary: store });
createCache({ stores: [new Keyv({ store })] });
got('http://127.0.0.1', { cache: store });
got.extend({ cache: store });

// What programs written for version 1.0 rely on.
(await store.setMany([{ key: 'a', value: 1 }])) satisfies boolean[];
[true] satisfies Awaited<ReturnType<KeyvLarder['setMany']>>;
[true, [true]] satisfies Awaited<ReturnType<KeyvLarder['deleteMany']>>[];
// @ts-expect-error: it may be an array
(await store.deleteMany(['a'])) satisfies boolean;
