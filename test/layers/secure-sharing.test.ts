// A SecureCache among other instances, other users, and programs that move or delete its files.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { SecureCache } from '@larder/disk-cache/layers';
import { describe, expect, it, vi } from 'vitest';
import { startProcess } from '../support/child-process.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { KEY, openSecure, recordWarnings } from './support/caches.js';
import { contents, filled, HEADER, OTHER_KEY, useTemporaryHome, wrongKey } from './support/secure.js';

const LAYERS = JSON.stringify(join(import.meta.dirname, '../../packages/disk-cache/dist/layers/index.js'));
const PATIENCE = { timeout: 30_000 };
const isWindows = process.platform === 'win32';

/** An instance, and the codes that its `onError` was told. */
async function watched(options) {
  const codes = [];
  return { cache: await openSecure({ ...options, onError: (error) => codes.push(error.code) }), codes };
}

describe('after destroy', () => {
  it.each([
    ['alone', () => {}],
    ['and a deletion of the directory', (directory) => fs.rmSync(directory, { recursive: true })],
  ])('%s, another instance stores nothing under the old key', async (_what, afterwards) => {
    const directory = await filled();
    const { cache: other, codes } = await watched({ directory });
    await (await openSecure({ directory })).destroy();
    afterwards(directory);
    expect([await other.set('a', 'new secret'), await other.get('a')]).toEqual([false, undefined]);
    await expect(other.changeEncryptionKey(OTHER_KEY)).rejects.toMatchObject(wrongKey);
    await other.flush();
    await other.close();
    expect([fs.existsSync(join(directory, HEADER)), codes.filter((code) => code === 'ERR_WRONG_KEY')]).toEqual([
      false,
      ['ERR_WRONG_KEY'],
    ]);
    await filled({ directory, encryptionKey: OTHER_KEY });
  });

  it.skipIf(isWindows)('an instance that slept through a return of the header does not put it back', async () => {
    const directory = await filled();
    const [{ cache: sleeper }, { cache }] = [await watched({ directory }), await watched({ directory })];
    fs.rmSync(join(directory, HEADER));
    await cache.set('a', 1);
    await cache.destroy();
    expect([await sleeper.set('a', 'new secret'), fs.existsSync(join(directory, HEADER))]).toEqual([false, false]);
  });

  it('another instance joins a new cache that has the same key', async () => {
    const directory = await filled();
    const { cache: other } = await watched({ directory });
    await (await openSecure({ directory })).destroy();
    await filled({ directory });
    const changes = [other.set('a', 'first'), other.remove('a'), other.set('a', 'last')];
    expect(await Promise.all(changes)).toEqual([true, true, true]);
    await other.close();
    expect(await contents({ directory, encryptionKey: KEY })).toEqual(['last', 2]);
  });
});

describe('key changes', () => {
  it('lets one of several simultaneous ones succeed, whose key then works', async () => {
    const directory = await filled();
    const keys = [0, 1, 2, 3].map(() => randomBytes(32));
    const caches = await Promise.all(keys.map(() => openSecure({ directory })));
    const changes = caches.map((cache, index) =>
      cache.changeEncryptionKey(keys[index]).then(
        () => 'changed',
        ({ code }) => code,
      ),
    );
    const results = await Promise.all(changes);
    expect(results.toSorted()).toEqual([...Array(3).fill('ERR_WRONG_KEY'), 'changed']);
    expect(await contents({ directory, encryptionKey: keys[results.indexOf('changed')] })).toEqual([1, 2]);
  });

  it.skipIf(isWindows)('stops a process that was paused just before its last step', async () => {
    const directory = await filled();
    const script = `
      const fs = require('node:fs');
      const { rename } = fs;
      fs.rename = (from, to, done) => {
        if (!to.endsWith('${HEADER}')) return rename(from, to, done);
        fs.writeSync(1, 'paused ');
        process.stdin.once('data', () => rename(from, to, done));
      };
      require(${LAYERS}).SecureCache.open({ directory: process.argv[1], encryptionKey: Buffer.alloc(32, 1) })
        .then((cache) => cache.changeEncryptionKey(Buffer.alloc(32, 3)))
        .catch((error) => console.log(error.code));`;
    const { child, ended, output } = startProcess([process.execPath, '--eval', script, directory]);
    await vi.waitFor(() => expect(output()).toBe('paused '), PATIENCE);
    await (await openSecure({ directory })).changeEncryptionKey(OTHER_KEY);
    child.stdin.end('go');
    await ended;
    expect(output()).toBe('paused ERR_WRONG_KEY\n');
    expect(await contents({ directory, encryptionKey: OTHER_KEY })).toEqual([1, 2]);
  });

  it.skipIf(isWindows)('never brings a retired key back with a deleted header', async () => {
    const directory = await filled();
    const [{ cache: old }, { cache }] = [await watched({ directory }), await watched({ directory })];
    await cache.changeEncryptionKey(OTHER_KEY);
    fs.rmSync(join(directory, HEADER));
    await old.set('a', 1);
    await cache.flush();
    expect(await old.set('b', 3)).toBe(true);
    await expect(contents({ directory, encryptionKey: KEY })).rejects.toMatchObject(wrongKey);
    expect((await contents({ directory, encryptionKey: OTHER_KEY }))[1]).toBe(3);
  });
});

describe.skipIf(isWindows)('files that go while it is open', () => {
  it('puts the header back before a write is acknowledged, and not while idle', async () => {
    const directory = await filled();
    const { cache, codes } = await watched({ directory });
    fs.rmSync(join(directory, HEADER));
    await vi.waitFor(() => expect(codes).toEqual(['ERR_DISK']), PATIENCE);
    expect(fs.existsSync(join(directory, HEADER))).toBe(false);
    expect(await cache.set('a', 3)).toBe(true);
    expect(await contents({ directory, encryptionKey: KEY })).toEqual([3, 2]);
  });

  it('keeps what is written after its directory was moved, and leaves the moved cache whole', async () => {
    const directory = await filled({ directory: join(temporaryFolder(), 'cache') });
    const { cache } = await watched({ directory });
    fs.renameSync(directory, `${directory}.old`);
    expect(await cache.set('a', 3)).toBe(true);
    await cache.close();
    expect(await contents({ directory, encryptionKey: KEY })).toEqual([3, undefined]);
    expect((await contents({ directory: `${directory}.old`, encryptionKey: KEY }))[1]).toBe(2);
  });

  it('shares the new cache with an instance that was opened after a deletion', async () => {
    const directory = await filled();
    const { cache } = await watched({ directory });
    fs.rmSync(directory, { recursive: true });
    await filled({ directory });
    expect(await cache.set('a', 3)).toBe(true);
    expect(await contents({ directory, encryptionKey: KEY })).toEqual([3, 2]);
  });

  it('does no harm to a cache with another key that has taken its place', async () => {
    const directory = await filled({ directory: join(temporaryFolder(), 'cache') });
    const { cache, codes } = await watched({ directory, appVersion: 'old', maxFileCount: 1 });
    fs.renameSync(directory, `${directory}.old`);
    await filled({ directory, encryptionKey: OTHER_KEY });
    await vi.waitFor(() => expect(codes).toContain('ERR_WRONG_KEY'), PATIENCE);
    expect(await cache.set('a', 3)).toBe(false);
    await cache.clear();
    await cache.destroy();
    expect(await contents({ directory, encryptionKey: OTHER_KEY })).toEqual([1, 2]);
  });

  it('stores nothing while the key file is missing or another, and never writes it again', async () => {
    const options = { directory: temporaryFolder(), encryptionKey: undefined, keyFile: join(temporaryFolder(), 'key') };
    const { cache, codes } = await watched(options);
    await Promise.all([cache.set('a', 1), cache.set('b', 2)]);
    const key = fs.readFileSync(options.keyFile);
    fs.rmSync(options.keyFile);
    expect([await cache.set('a', 3), await cache.get('a'), await cache.get('b')]).toEqual([false, undefined, 2]);
    expect([fs.existsSync(options.keyFile), codes]).toEqual([false, ['ERR_WRONG_KEY']]);
    fs.writeFileSync(options.keyFile, OTHER_KEY);
    expect(await cache.set('a', 3)).toBe(false);
    fs.rmSync(options.keyFile);
    await cache.changeEncryptionKey(key);
    expect(await cache.set('a', 3)).toBe(true);
    expect(await contents({ ...options, encryptionKey: key })).toEqual([3, 2]);
  });
});

describe.skipIf(isWindows)('permissions', () => {
  const NOBODY = 65_534;
  const modeOf = (path) => fs.statSync(path).mode & 0o777;

  it("gives the header the cache's mode, and keeps the key file private", async () => {
    const [directory, keyFile] = [join(temporaryFolder(), 'cache'), join(temporaryFolder(), 'key')];
    const cache = await openSecure({ directory, keyFile, encryptionKey: undefined, mode: 0o770 });
    expect([directory, join(directory, HEADER), keyFile].map(modeOf)).toEqual([0o770, 0o660, 0o600]);
    await cache.changeEncryptionKey(KEY);
    expect(modeOf(join(directory, HEADER))).toBe(0o660);
  });

  it.skipIf(process.geteuid?.() !== 0)("gives what root makes in another user's folder to that user", async () => {
    const home = useTemporaryHome();
    fs.chownSync(home, NOBODY, NOBODY);
    await using cache = await SecureCache.open({ name: 'my-app' });
    await cache.set('a', 1);
    const owners = () =>
      new Set(fs.readdirSync(home, { recursive: true }).map((name) => fs.statSync(join(home, name)).uid));
    expect(owners()).toEqual(new Set([NOBODY]));
    await cache.changeEncryptionKey(KEY);
    expect(owners()).toEqual(new Set([NOBODY]));
  });

  it.skipIf(process.geteuid?.() !== 0)(
    "warns when root locks another user's folder with its own key file",
    async () => {
      useTemporaryHome();
      const [warnings, directory] = [recordWarnings(), temporaryFolder()];
      fs.chownSync(directory, NOBODY, NOBODY);
      await filled({ directory, encryptionKey: undefined });
      expect(warnings()).toEqual([expect.stringContaining('cannot read')]);
    },
  );
});

it.skipIf(process.platform !== 'linux')('adds no signal listener, and lets go of the header when dropped', () => {
  const script = `
    const fs = require('node:fs');
    const isHeader = (fd) => fs.existsSync('/proc/self/fd/' + fd) && fs.readlinkSync('/proc/self/fd/' + fd).includes('${HEADER}');
    const held = () => fs.readdirSync('/proc/self/fd').filter(isHeader).length;
    async function use() {
      const cache = await require(${LAYERS}).SecureCache.open({ directory: process.argv[1], encryptionKey: Buffer.alloc(32) });
      await cache.changeEncryptionKey(Buffer.alloc(32, 1));
      return [held(), process.eventNames().filter((name) => String(name).startsWith('SIG')).length];
    }
    use().then(async (seen) => {
      for (let round = 0; round < 500 && held() > 0; round++) await new Promise((resolve) => setTimeout(resolve, 10)).then(() => gc());
      console.log(...seen, held());
    });`;
  const output = execFileSync(process.execPath, ['--expose-gc', '--eval', script, temporaryFolder()], {
    encoding: 'utf8',
  });
  expect(output).toBe('1 0 0\n');
});
