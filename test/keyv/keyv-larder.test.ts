import { statSync } from 'node:fs';
import { join } from 'node:path';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { KeyvCache } from '@larder/disk-cache/layers';
import { createCache } from 'cache-manager';
import Keyv5 from 'keyv';
import { describe, expect, it, onTestFinished } from 'vitest';
import { collect, openDisk, recordWarnings, stopClock, withCode } from '../layers/support/caches.js';
import { behavesAsCache } from '../layers/support/conformance.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const runsKeyv6 = Number.parseInt(process.versions.node, 10) >= 24;
const Keyv6 = runsKeyv6 ? (await import('keyv6')).default : undefined;

function openStore(options = {}) {
  const store = new KeyvLarder({ directory: temporaryFolder(), ...options });
  onTestFinished(() => store.disconnect());
  return store;
}

function worksUnder(Keyv, { partlyDeleted, unserialized }) {
  const open = (storeOptions, keyvOptions) => new Keyv({ store: openStore(storeOptions), ...keyvOptions });

  it('keeps values and their expiry across a restart', async () => {
    const advance = stopClock();
    const directory = temporaryFolder();
    const first = open({ directory });
    await first.set('User/1 é', { bytes: Buffer.of(1) });
    await first.set('brief', 2, 1000);
    await first.disconnect();
    const second = open({ directory });
    expect(await second.get(['User/1 é', 'brief'])).toEqual([{ bytes: Buffer.of(1) }, 2]);
    advance(1001);
    expect([await second.has('brief'), await second.has('User/1 é')]).toEqual([false, true]);
  });

  it('passes lifetimes on to the disk cache, so that space is freed', async () => {
    stopClock();
    const disk = await openDisk();
    const keyv = new Keyv({ store: new KeyvLarder(disk) });
    await keyv.set('a', 1, 1000);
    await keyv.setMany([
      { key: 'b', value: 2, ttl: 2000 },
      { key: 'c', value: 3, ttl: 0 },
    ]);
    const infos = await Promise.all((await collect(disk.keys())).sort().map((name) => disk.info(name)));
    expect(infos.map(({ expiresAt }) => expiresAt)).toEqual([Date.now() + 1000, Date.now() + 2000, undefined]);
  });

  it("keeps a value as long as Keyv's memory store does, whatever the ttl", async () => {
    const advance = stopClock();
    recordWarnings();
    const numbers = [0, -0, -1, 0.5, 1000, 1000.5, 2 ** 53, 1e300, Infinity, -Infinity, Number.NaN];
    const ttls = [...numbers, undefined, null, '', '1000', '1s', 'soon', '-1', true, false, [1000], {}, new Date(1000)];
    const keyvs = [new Keyv(), open()];
    for (const keyv of keyvs) {
      for (const [index, ttl] of ttls.entries()) expect(await keyv.set(`one ${index}`, 1, ttl)).toBe(true);
      await keyv.setMany(ttls.map((ttl, index) => ({ key: `many ${index}`, value: 1, ttl })));
    }
    const keys = ttls.flatMap((_ttl, index) => [`one ${index}`, `many ${index}`]);
    for (const step of [0, 2, 1001, 10 ** 10]) {
      advance(step);
      expect(await keyvs[1].get(keys)).toEqual(await keyvs[0].get(keys));
    }
  });

  it.each([0, '0', null])('takes the option ttl: %j as no expiry', async (ttl) => {
    const advance = stopClock();
    const keyv = open({ ttl });
    await keyv.set('a', 1);
    advance(10 ** 10);
    expect(await keyv.get('a')).toBe(1);
  });

  it('warns when a second Keyv takes the adapter for another namespace, and only then', () => {
    const warnings = recordWarnings();
    const store = openStore().on('error', () => {});
    new Keyv({ store }).namespace = 'users';
    new Keyv({ store, namespace: 'users' });
    expect(warnings()).toEqual([]);
    new Keyv({ store, namespace: 'pages' });
    new Keyv({ store, namespace: 'posts' });
    expect(warnings()).toEqual([expect.stringMatching(/"users" and "pages".*clear\(\)/)]);
  });

  it('answers batch calls key by key', async () => {
    const keyv = open({ maxSize: 1000, onError() {} });
    const entries = Object.entries({ a: 1, large: 'x'.repeat(2000), b: 2 }).map(([key, value]) => ({ key, value }));
    expect(await keyv.setMany(entries)).toEqual([true, false, true]);
    expect(await keyv.getMany(['b', 'large', 'a'])).toEqual([2, undefined, 1]);
    expect(await keyv.deleteMany(['a', 'large'])).toEqual(partlyDeleted);
    expect(await keyv.hasMany(['a', 'b'])).toEqual([false, true]);
  });

  it('lists and clears one namespace at a time', async () => {
    const directory = temporaryFolder();
    const keyvs = [{}, { namespace: 'users' }, { namespace: 'users2' }].map((options) => open({ directory }, options));
    const key = `a:b::${'long'.repeat(50)}`;
    for (const [index, keyv] of keyvs.entries()) await keyv.set(key, index);
    for (const [index, keyv] of keyvs.entries()) {
      expect(await collect(keyv.iterator())).toEqual([[key, index]]);
      await keyv.clear();
      expect(await keyv.get(key)).toBeUndefined();
    }
  });

  it('keeps Dates and Maps when serialization is off', async () => {
    const keyv = open({}, unserialized);
    await keyv.set('a', new Map([[1, new Date(5)]]));
    expect(await keyv.get('a')).toEqual(new Map([[1, new Date(5)]]));
  });

  it("tells onError and Keyv's listeners of a fault, and does not throw", async () => {
    const codes = [];
    const keyv = open({ maxSize: 10, onError: (error) => codes.push(error.code) });
    keyv.on('error', (error) => codes.push(`event ${error.code}`));
    expect(await keyv.set('a', 'more than ten bytes')).toBe(false);
    expect(codes).toEqual(['ERR_VALUE_TOO_LARGE', 'event ERR_VALUE_TOO_LARGE']);
  });
}

describe('under Keyv 5', () => {
  worksUnder(Keyv5, { partlyDeleted: false, unserialized: { serialize: undefined, deserialize: undefined } });
});

describe.skipIf(!runsKeyv6)('under Keyv 6 (needs Node 24)', () => {
  worksUnder(Keyv6, { partlyDeleted: [true, false], unserialized: { serialization: false } });
  describe('KeyvCache', () => behavesAsCache(() => new KeyvCache(new Keyv6({ store: openStore() }))));
});

it('works under cache-manager, behind its memory store', async () => {
  stopClock();
  const directory = temporaryFolder();
  const start = () => createCache({ stores: [new Keyv5(), new Keyv5({ store: openStore({ directory }) })] });
  const first = start();
  expect(await first.wrap('a', async () => 'loaded', 1000)).toBe('loaded');
  await first.mset(['b', 'c'].map((key) => ({ key, value: key })));
  await first.del('c');
  await first.disconnect();

  const second = start();
  expect(await second.ttl('a')).toBe(Date.now() + 1000);
  expect(await second.wrap('a', async () => 'loaded again')).toBe('loaded');
  expect(await second.mget(['b', 'c'])).toEqual(['b', undefined]);
  await second.clear();
  expect(await start().get('b')).toBeUndefined();
});

describe('the adapter alone', () => {
  it('finishes earlier calls on disconnect, and rejects later ones', async () => {
    const directory = temporaryFolder();
    const store = openStore({ directory });
    expect(await Promise.all([store.set('a', 'kept'), store.disconnect()])).toEqual([true, undefined]);
    await expect(store.get('a')).rejects.toMatchObject(withCode('ERR_CACHE_CLOSED'));
    expect(await openStore({ directory }).get('a')).toBe('kept');
  });

  it("leaves open a disk cache that is the caller's", async () => {
    const disk = await openDisk();
    {
      await using store = new KeyvLarder(disk);
      await store.set('a', '1');
    }
    expect(await collect(disk.keys())).toHaveLength(1);
  });

  it('refuses a filter for clear, rather than clear everything', async () => {
    const store = openStore();
    await store.set('a', 1);
    await expect(store.clear({ prefix: 'b' })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    expect(await store.get('a')).toBe(1);
  });

  it('takes settings as text, passes on mode, and warns of an unknown one', async () => {
    const advance = stopClock();
    const warnings = recordWarnings();
    const directory = join(temporaryFolder(), 'new');
    const store = openStore({ directory, maxSize: '1KB', ttl: '2s', mode: 0o770, maxsize: 1, onError() {} });
    expect([await store.set('a', 'x'), await store.set('b', 'x'.repeat(1001))]).toEqual([true, false]);
    advance(2000);
    expect(await store.get('a')).toBeUndefined();
    if (process.platform !== 'win32') expect(statSync(directory).mode & 0o777).toBe(0o770);
    expect(warnings()).toEqual([expect.stringMatching(/"maxsize" of KeyvLarder.*"maxSize"/)]);
  });

  it('drops a value whose ttl is negative', async () => {
    const store = openStore();
    await store.set('a', 'old');
    await store.set('a', 'new', -1);
    expect(await store.has('a')).toBe(false);
  });

  it('reports a cache that cannot be opened, which Keyv 5 would hide', async () => {
    const codes = [];
    const store = openStore({ maxSize: -1, strict: true, onError: (error) => codes.push(error.code) });
    expect(await new Keyv5({ store }).get('a')).toBeUndefined();
    expect(codes).toEqual(['ERR_INVALID_LIMIT']);
    await expect(store.get('a')).rejects.toMatchObject(withCode('ERR_INVALID_LIMIT'));
  });

  it('refuses a bare path, and a cache that was not awaited', () => {
    for (const source of ['cache', undefined, Promise.resolve()]) {
      expect(() => new KeyvLarder(source)).toThrow(expect.objectContaining(withCode('ERR_INVALID_ARGUMENT')));
    }
  });
});
