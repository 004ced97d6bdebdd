import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { DiskLruCache } from '@larder/disk-cache';
import { SecureCache } from '@larder/disk-cache/layers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { collect, KEY, openDisk, openSecure, recordWarnings, stopClock, withCode } from './support/caches.js';
import { contents, filesIn, filled, HEADER, OTHER_KEY, useTemporaryHome, wrongKey } from './support/secure.js';

describe('on disk', () => {
  it('hands the disk cache, and so every file, nothing in the clear', async () => {
    const writes = vi.spyOn(DiskLruCache.prototype, 'set');
    onTestFinished(() => writes.mockRestore());
    const directory = temporaryFolder();
    const cache = await openSecure({ directory, codec: 'text' });
    await cache.set('secret-key', 'secret-value', { metadata: { note: 'secret-metadata' } });
    await cache.set('secret-large', 'secret-value'.repeat(50_000));
    expect(await cache.getEntry('secret-key')).toEqual({
      value: 'secret-value',
      metadata: { note: 'secret-metadata' },
    });
    await cache.close();

    const handed = writes.mock.calls.map(
      ([name, bytes, options]) => name + bytes.toString('latin1') + JSON.stringify(options),
    );
    const everything = [...handed, ...Object.entries(filesIn(directory)).flat()].join();
    expect(handed).toHaveLength(2);
    expect(everything.length).toBeGreaterThan(1_200_000);
    expect([everything.includes('secret'), everything.includes(KEY.toString('latin1'))]).toEqual([false, false]);
  });

  it("passes no secret through Node's shared pool", async () => {
    const secrets = ['passphrase', 'name', 'text', 'bytes', 'vector', 'json', 'metadata'].map(
      (word) => `secret-${word}`,
    );
    const own = (text) => new TextEncoder().encode(text);
    const [key, keyFile, directory] = [randomBytes(32), join(temporaryFolder(), 'key'), temporaryFolder()];
    // One pool that outlasts the test, so that whatever passes through stays to be found.
    const { poolSize } = Buffer;
    onTestFinished(() => {
      Buffer.poolSize = poolSize;
    });
    Buffer.poolSize = 2 ** 23;
    const pool = Buffer.from(Buffer.allocUnsafe(2 ** 20).buffer).fill(0);

    const values = [
      secrets[2],
      Buffer.from(own(secrets[3]).buffer),
      ['odd', new Uint16Array(own(`${secrets[4]}!`).buffer)],
    ];
    for (const [codec, value] of [
      ...values.map((value) => ['structured', value]),
      ['json', [secrets[5]]],
      ['text', secrets[2]],
    ]) {
      await using cache = await SecureCache.open({ directory, keyFile, codec });
      await cache.set(secrets[1], value, { metadata: secrets[6] });
      expect([await cache.get(secrets[1]), await collect(cache.keys())]).toEqual([value, [secrets[1]]]);
    }
    const cache = await openSecure({ directory: await filled({ encryptionKey: key }), encryptionKey: key });
    await cache.changeEncryptionKey(secrets[0]);

    Buffer.from('a control');
    const needles = [...secrets.map(own), key, await readFile(keyFile), own('a control')];
    expect(needles.map((needle) => pool.includes(needle))).toEqual([...Array(9).fill(false), true]);
  });

  it('never encrypts a value the same way twice, nor names a key the same in two caches', async () => {
    const directory = temporaryFolder();
    const cache = await openSecure({ directory });
    const disk = await openDisk({ directory });
    const nonces = new Set();
    for (let write = 0; write < 600; write++) {
      await cache.set('a', 'same');
      nonces.add((await disk.read((await collect(disk.keys()))[0])).toString('hex', 0, 12));
    }
    expect(nonces.size).toBe(600);
    const otherNames = await collect((await openDisk({ directory: await filled() })).keys());
    expect(otherNames).not.toContain((await collect(disk.keys()))[0]);
  });

  it('misses a value with any byte altered, cut short, or moved from another key', async () => {
    const directory = await filled();
    const reports = [];
    const cache = await openSecure({ directory, onError: (error) => reports.push(error.code) });
    // Written through the disk cache, so that its own checksums are right.
    const disk = await openDisk({ directory });
    const [nameOfA, nameOfB] = await collect(disk.keys());
    const sealed = await disk.read(nameOfA);
    const forgeries = [await disk.read(nameOfB), sealed.subarray(0, -1), sealed.subarray(0, 20), Buffer.alloc(0)];
    for (const position of sealed.keys())
      forgeries.push(sealed.map((byte, index) => (index === position ? byte ^ 1 : byte)));
    for (const forgery of forgeries) {
      await disk.set(nameOfA, forgery);
      expect(await cache.get('a')).toBeUndefined();
    }
    expect(reports).toEqual(forgeries.map(() => 'ERR_DAMAGED'));
    expect(await collect(cache.keys())).toEqual(['b']);
    await disk.set(nameOfA, sealed);
    expect(await cache.get('a')).toBe(1);
  });

  it('evicts the least recently used, and never its own key', async () => {
    const directory = await filled();
    const cache = await openSecure({ directory, maxFileCount: 2 });
    await cache.get('a');
    await cache.set('c', 3);
    await cache.flush();
    expect([cache.count, await collect(cache.keys())]).toEqual([2, ['a', 'c']]);
    expect(cache.size).toBeGreaterThan(2 * 28);
    await cache.clear();
    await cache.close();
    await expect(contents({ directory, encryptionKey: OTHER_KEY })).rejects.toMatchObject(wrongKey);
  });
});

describe('keys', () => {
  it('rejects a wrong key before limits or appVersion can destroy anything', async () => {
    const directory = await filled({ appVersion: 1 });
    const before = filesIn(directory);
    const keyFile = join(temporaryFolder(), 'key');
    for (const encryptionKey of [OTHER_KEY, 'a passphrase', undefined]) {
      const opening = SecureCache.open({ directory, encryptionKey, keyFile, appVersion: 2, maxFileCount: 1 });
      await expect(opening).rejects.toMatchObject(wrongKey);
    }
    expect([filesIn(directory), fs.existsSync(keyFile)]).toEqual([before, false]);
    expect(await contents({ directory, encryptionKey: KEY })).toEqual([1, 2]);
  });

  it('takes a passphrase, however its accents are composed', async () => {
    const directory = await filled({ encryptionKey: 'caf\u00e9' });
    expect(await contents({ directory, encryptionKey: 'cafe\u0301' })).toEqual([1, 2]);
    await expect(contents({ directory, encryptionKey: 'cafe' })).rejects.toMatchObject(wrongKey);
  });

  it("lets the caller wipe the key's bytes at once", async () => {
    const [directory, encryptionKey] = [await filled(), Buffer.from(KEY)];
    const reading = contents({ directory, encryptionKey });
    encryptionKey.fill(0);
    expect(await reading).toEqual([1, 2]);
  });

  it('generates a key in a private file outside the directory', async () => {
    const home = useTemporaryHome();
    const directory = await filled({ encryptionKey: undefined });
    const [keyFile, ...others] = Object.keys(filesIn(home)).map((name) => join(home, name));
    expect([keyFile, others]).toEqual([expect.stringMatching(/larder.secure-cache\.key$/), []]);
    if (process.platform !== 'win32') {
      for (const path of [keyFile, join(directory, HEADER)]) expect(fs.statSync(path).mode & 0o777).toBe(0o600);
    }
    expect(await contents({ directory })).toEqual([1, 2]);
    expect(await contents({ directory, encryptionKey: fs.readFileSync(keyFile) })).toEqual([1, 2]);
    fs.truncateSync(keyFile, 31);
    await expect(contents({ directory })).rejects.toMatchObject(wrongKey);
  });

  it('guards a cache that is opened by name', async () => {
    useTemporaryHome();
    await using cache = await SecureCache.open({ name: 'my-app' });
    await cache.set('a', 1);
    expect(await contents({ name: 'my-app' })).toEqual([1, undefined]);
    await expect(contents({ name: 'my-app', encryptionKey: KEY })).rejects.toMatchObject(wrongKey);
  });

  it('settles on one key when several open a new directory at once', async () => {
    const options = { directory: join(temporaryFolder(), 'new'), encryptionKey: undefined };
    const keyFile = pathToFileURL(join(temporaryFolder(), 'keys', 'key'));
    const caches = await Promise.all([0, 1, 2, 3].map(() => openSecure({ ...options, keyFile })));
    await caches[0].set('a', 1);
    expect(await Promise.all(caches.map((cache) => cache.get('a')))).toEqual([1, 1, 1, 1]);
  });

  it('refuses a malformed key, and a key file inside the directory, and writes nothing', async () => {
    const directory = temporaryFolder();
    const alias = join(temporaryFolder(), 'alias');
    fs.symlinkSync(directory, alias, 'junction');
    for (const options of [
      ...['', randomBytes(16), null, 42].map((encryptionKey) => ({ encryptionKey })),
      ...[join(directory, '..key'), join(alias, 'keys', 'key'), 42].map((keyFile) => ({ keyFile })),
      ...[{ codec: 'xml' }, { policy: 'fifo' }, { mode: 0o7 }].map((option) => ({ encryptionKey: KEY, ...option })),
    ]) {
      await expect(SecureCache.open({ directory, ...options })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    }
    expect(fs.readdirSync(directory)).toEqual([]);
  });

  it.each([
    ...['passphrase', 'password', 'key', 'secret', 'encryptionkey', 'ENCRYPTION_KEY', 'encrpytionKye', 'keyfile'].map(
      (name) => [name, 'WRONG'],
    ),
    ['encryption', { key: 'WRONG' }],
    ['master', KEY],
  ])('refuses a key under the name %s, rather than use the generated one', async (name, value) => {
    const [home, directory] = [useTemporaryHome(), temporaryFolder()];
    const refusal = { ...withCode('ERR_INVALID_ARGUMENT'), message: expect.stringContaining(`"${name}"`) };
    await expect(SecureCache.open({ directory, [name]: value })).rejects.toMatchObject(refusal);
    expect([fs.readdirSync(home), fs.readdirSync(directory)]).toEqual([[], []]);
  });

  it('only warns of other unknown options, and of any beside an encryptionKey', async () => {
    useTemporaryHome();
    const warnings = recordWarnings();
    await filled({ encryptionKey: undefined, maxsize: 1, keyFormat: 'any' });
    await filled({ apiKey: 'of something else' });
    expect(warnings()).toEqual([expect.stringMatching(/"maxsize".*"maxSize"/), expect.stringContaining('"apiKey"')]);
  });

  it("takes the disk cache's settings as text, and paths in the user's home", async () => {
    const home = useTemporaryHome();
    stopClock();
    const options = { directory: '~/cache', keyFile: '~/key', maxSize: '1KB', ttl: '1h', policy: 'scan-resistant' };
    const cache = await openSecure({ ...options, encryptionKey: undefined, onError() {} });
    const stored = [
      await cache.set('a', 1),
      await cache.set('b', 2, { ttl: '2s' }),
      await cache.set('c', 'x'.repeat(1000)),
    ];
    expect([stored, fs.readdirSync(home).sort()]).toEqual([
      [true, true, false],
      ['cache', 'key'],
    ]);
    const entries = [await cache.getEntry('a'), await cache.getEntry('b')];
    expect(entries.map(({ expiresAt }) => expiresAt - Date.now())).toEqual([3_600_000, 2000]);
  });

  it('points from new to open', () => {
    const options = { directory: temporaryFolder(), encryptionKey: KEY };
    expect(() => new SecureCache(options)).toThrow('await SecureCache.open(options)');
  });
});

describe('changeEncryptionKey', () => {
  it('moves everything to the new key, while open instances go on', async () => {
    const directory = temporaryFolder();
    const [cache, other] = [await openSecure({ directory }), await openSecure({ directory })];
    await Promise.all([
      cache.changeEncryptionKey(randomBytes(32)),
      cache.changeEncryptionKey(OTHER_KEY),
      cache.set('a', 1),
    ]);
    await other.set('b', 2);
    await Promise.all([cache.close(), other.close()]);
    expect(await contents({ directory, encryptionKey: OTHER_KEY })).toEqual([1, 2]);
    await expect(contents({ directory, encryptionKey: KEY })).rejects.toMatchObject(wrongKey);
  });

  it('leaves exactly one key that opens everything, wherever the process dies', async () => {
    async function change(fatalRequest) {
      const [directory, copies] = [await filled(), temporaryFolder()];
      const script = fileURLToPath(new URL('support/change-key.mjs', import.meta.url));
      const child = spawn(process.execPath, [script, directory, copies, `${fatalRequest}`], { stdio: 'inherit' });
      const [code] = await once(child, 'exit');
      expect(code === 0).toBe(fatalRequest === 0);
      return { directory, crashes: fs.readdirSync(copies).map((_name, index) => join(copies, `${index + 1}`)) };
    }

    async function keyThatOpens(directory) {
      const [byOld, byNew] = await Promise.all(
        [KEY, OTHER_KEY].map((encryptionKey) => contents({ directory, encryptionKey }).catch((error) => error.code)),
      );
      expect([byOld, byNew].sort()).toEqual([[1, 2], 'ERR_WRONG_KEY']);
      return Array.isArray(byOld) ? 'old' : 'new';
    }

    const keys = await Promise.all((await change(0)).crashes.map(keyThatOpens));
    expect(keys.join(' ')).toMatch(/^(old ){5,}(new )+new$/);
    // Real kills on either side of the switch.
    const lastWithOld = keys.indexOf('new');
    expect(await keyThatOpens((await change(lastWithOld)).directory)).toBe('old');
    expect(await keyThatOpens((await change(lastWithOld + 1)).directory)).toBe('new');
  });

  it("removes a killed writer's draft of the header, and no file of the user's", async () => {
    const directory = await filled();
    const [abandoned, recent, usersOwn] = ['1', '2', 'bak'].map((ending) => join(directory, `${HEADER}.${ending}`));
    for (const path of [abandoned, recent, usersOwn]) fs.writeFileSync(path, '');
    for (const path of [abandoned, usersOwn]) fs.utimesSync(path, 0, 0);
    const cache = await openSecure({ directory });
    expect([abandoned, recent, usersOwn].map(fs.existsSync)).toEqual([false, true, true]);
    await cache.changeEncryptionKey(OTHER_KEY);
    expect([recent, usersOwn].map(fs.existsSync)).toEqual([false, true]);
  });

  it("does not take over another cache that has replaced this one's", async () => {
    const directory = temporaryFolder();
    const cache = await openSecure({ directory, onError() {} });
    fs.rmSync(join(directory, HEADER));
    await filled({ directory, encryptionKey: OTHER_KEY });
    await expect(cache.changeEncryptionKey(randomBytes(32))).rejects.toMatchObject(wrongKey);
    expect(await contents({ directory, encryptionKey: OTHER_KEY })).toEqual([1, 2]);
  });

  it('rejects when the disk fails', async () => {
    const directory = temporaryFolder();
    const cache = await openSecure({ directory });
    fs.rmSync(join(directory, HEADER));
    fs.mkdirSync(join(directory, HEADER));
    await expect(cache.changeEncryptionKey(OTHER_KEY)).rejects.toMatchObject(withCode('ERR_DISK'));
  });
});

describe('faults', () => {
  it('survives a flipped byte in any field of the header', async () => {
    const directory = await filled();
    const header = fs.readFileSync(join(directory, HEADER));
    for (const position of [0, 13, 14, 20, 40, 60, 108, 150]) {
      fs.writeFileSync(join(directory, HEADER), header.with(position, header[position] ^ 0x80));
      expect(await contents({ directory, encryptionKey: KEY })).toEqual([1, 2]);
    }
  });

  it.each([
    ['ERR_DAMAGED', 'garbage'],
    ['ERR_NEWER_FORMAT', 'larder-secure\x02 and what a later version needs'],
  ])('is a stub that touches nothing, or rejects if strict, on %s', async (code, header) => {
    const directory = await filled();
    fs.writeFileSync(join(directory, HEADER), header);
    const before = filesIn(directory);
    const reports = [];
    const stub = await openSecure({ directory, onError: (error) => reports.push(error.code) });
    expect([stub.isStub, stub.stubReason, reports]).toEqual([true, expect.stringContaining(HEADER), [code]]);
    expect([await stub.set('a', 5), await stub.get('a')]).toEqual([false, undefined]);
    await expect(stub.changeEncryptionKey(OTHER_KEY)).rejects.toThrow(/A stub has no key/);
    await stub.destroy();
    await expect(openSecure({ directory, strict: true })).rejects.toMatchObject(withCode(code));
    expect(filesIn(directory)).toEqual(before);
  });

  it('is a stub with no directory, an unusable one, or a bad limit', async () => {
    const file = join(temporaryFolder(), 'file');
    fs.writeFileSync(file, '');
    for (const options of [{ directory: null }, { directory: join(file, 'cache') }, { maxFileCount: 0 }]) {
      const stub = await openSecure({ ...options, onError() {} });
      expect([stub.isStub, stub.stubReason, await stub.set('a', 1)]).toEqual([true, expect.any(String), false]);
      await expect(openSecure({ ...options, strict: true })).rejects.toMatchObject({ name: 'LarderError' });
    }
  });

  it('keeps what is written after its directory was deleted', async () => {
    const directory = temporaryFolder();
    const cache = await openSecure({ directory, onError() {} });
    fs.rmSync(directory, { recursive: true });
    expect(await cache.set('a', 1)).toBe(true);
    await cache.close();
    expect(await contents({ directory, encryptionKey: KEY })).toEqual([1, undefined]);
  });

  it('refuses metadata that is not JSON', async () => {
    const cache = await openSecure();
    for (const metadata of [1n, { ids: new Set([1]) }]) {
      await expect(cache.set('a', 1, { metadata })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    }
  });
});

describe('ending', () => {
  it('rejects calls after close, which finishes a key change first', async () => {
    const directory = await filled();
    const cache = await openSecure({ directory });
    const changing = cache.changeEncryptionKey(OTHER_KEY);
    await cache.close();
    expect(await contents({ directory, encryptionKey: OTHER_KEY })).toEqual([1, 2]);
    await changing;
    for (const call of [() => cache.get('a'), () => cache.set('a', 1), () => cache.changeEncryptionKey(KEY)]) {
      await expect(call()).rejects.toMatchObject(withCode('ERR_CACHE_CLOSED'));
    }
  });

  it('destroys its own files only, closed or not', async () => {
    const [alone, shared] = [await filled(), await filled()];
    fs.writeFileSync(join(shared, 'notes.txt'), 'mine');
    const caches = [await openSecure({ directory: pathToFileURL(alone) }), await openSecure({ directory: shared })];
    await caches[0].close();
    for (const cache of caches) await cache.destroy();
    expect([filesIn(alone), filesIn(shared)]).toEqual([{}, { 'notes.txt': 'mine' }]);
    await filled({ directory: alone });
    await caches[0].destroy();
    expect(await contents({ directory: alone, encryptionKey: KEY })).toEqual([1, 2]);
  });
});
