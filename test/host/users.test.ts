import {
  chmodSync,
  chownSync,
  lchownSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { nodeFileSystemFor } from '../../packages/disk-cache/dist/platform/file-system.js';
import { nodePlatformFor } from '../../packages/fifo-cache/dist/platform/node.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { CACHES } from './support/caches.js';
import { program, resultOf } from './support/run.js';

const [OWNER, OTHER, GROUP] = [61_001, 61_002, 61_000];

function folderOf(uid: number, gid = uid, mode = 0o755) {
  const folder = temporaryFolder();
  chownSync(folder, uid, gid);
  chmodSync(folder, mode);
  return folder;
}

/** The different descriptions of all that is in a folder. */
function kindsIn(folder: string, describe) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return [...new Set(paths.map((path) => describe(lstatSync(join(folder, path)))))].sort();
}
const owner = ({ uid, gid }) => `${uid}:${gid}`;
const bits = ({ mode }) => (mode & 0o7777).toString(8);

/** Reads the last user's values from both caches and leaves its own, with enough churn for upkeep. */
function visit(user: number, options: object) {
  const code = `
    const [{ DiskLruCache }, { FifoCache }] = [require('@larder/disk-cache'), require('@larder/fifo-cache')];
    const options = ${JSON.stringify(options)};
    process.umask(0o077);
    if (${user}) process.setgroups([${GROUP}]), process.setgid(${user}), process.setuid(${user});
    const cache = await DiskLruCache.open({ ...options, strict: true });
    const files = await FifoCache.open(options);
    const path = await files.retrieve('k');
    const seen = [await cache.read('small'), await cache.read('large'), path && require('node:fs').readFileSync(path)];
    const value = Buffer.alloc(300_000, '${user} ');
    for (let i = 0; i < 100; i++) await cache.set('churn', value.subarray(0, 60_000), { metadata: 'm'.repeat(60_000) });
    await Promise.all([cache.set('small', '${user}'), cache.set('large', value), files.cache(value, 'k')]);
    await cache.lease('small');
    await Promise.all([cache.close(), files.close()]);
    console.log(JSON.stringify({ seen: seen.map((bytes) => bytes && Number.parseInt(bytes)) }));`;
  return resultOf(program(code));
}
const sawThatOf = (user) => ({ seen: [user, user, user], stderr: '' });

describe.skipIf(process.getuid?.() !== 0)('as root', () => {
  test("what root makes in a user's folder is that user's", async () => {
    const home = folderOf(OWNER);
    const directory = join(home, '.cache', 'app');
    await visit(0, { directory });
    expect([kindsIn(home, owner), kindsIn(home, bits)]).toEqual([[`${OWNER}:${OWNER}`], ['600', '700']]);
    expect(await visit(OWNER, { directory })).toEqual(sawThatOf(0));
  });

  test('a group shares a cache, and one who gives no mode does not lock the others out', async () => {
    const directory = folderOf(0, GROUP, 0o2770);
    await visit(OWNER, { directory, mode: 0o770 });
    expect(await visit(OTHER, { directory })).toEqual(sawThatOf(OWNER));
    expect([kindsIn(directory, ({ gid }) => gid), kindsIn(directory, bits)]).toEqual([[GROUP], ['2770', '660']]);
    expect(await visit(OWNER, { directory, mode: 0o770 })).toEqual(sawThatOf(OTHER));
  });

  describe.each(CACHES)('$name', ({ open }) => {
    test("a cache in a sticky folder stays root's", async () => {
      const shared = folderOf(OWNER, OWNER, 0o1777);
      await (await open({ directory: join(shared, 'cache') })).put('k', Buffer.from('v'));
      expect(kindsIn(shared, ({ uid }) => uid)).toEqual([0]);
    });

    test('a directory that is a link counts as the folder it leads to', async () => {
      const [real, directory] = [folderOf(OWNER), join(temporaryFolder(), 'link')];
      symlinkSync(real, directory);
      await (await open({ directory })).put('k', Buffer.from('v'));
      expect(kindsIn(real, ({ uid }) => uid)).toEqual([OWNER]);
    });
  });

  test('nothing is given away or written to through a link inside the cache', async () => {
    const [directory, outside] = [folderOf(OWNER), folderOf(0)];
    writeFileSync(join(outside, 'kept'), "root's");
    const [toFolder, toFile] = [join(directory, 'folder'), join(directory, 'file')];
    symlinkSync(outside, toFolder);
    symlinkSync(join(outside, 'kept'), toFile);
    for (const link of [toFolder, toFile]) lchownSync(link, OWNER, OWNER);
    const [fs, os] = [nodeFileSystemFor({ directory }), nodePlatformFor({ directory })];

    fs.closeSync(fs.openSync(join(toFolder, 'a'), 'create'));
    await fs.ensureFolder(join(toFolder, 'b'));
    await os.create(join(toFolder, 'c'), '');
    await os.mkdir(join(toFolder, 'd'));
    for (const mode of ['create', 'update', 'append']) await expect(fs.open(toFile, mode)).rejects.toThrow();
    await expect(os.append(toFile, Buffer.from('more'))).rejects.toThrow();
    await fs.writeAtomically(toFile, Buffer.from('new'));
    expect([kindsIn(outside, owner), readFileSync(join(outside, 'kept'), 'utf8')]).toEqual([['0:0'], "root's"]);
    expect([readdirSync(directory), lstatSync(toFile).uid]).toEqual([['file', 'folder'], OWNER]);
  });
});

describe.skipIf(process.platform === 'win32').each(CACHES)('the mode of $name', ({ open }) => {
  test.each([
    [0o770, 0o077, ['660', '770']],
    ['0755', 0o027, ['644', '755']],
    [undefined, 0, ['600', '700']],
  ])('%j holds under the umask %d, and leaves an existing folder as it is', async (mode, umask, expected) => {
    const before = process.umask(umask);
    onTestFinished(() => void process.umask(before));
    const directory = join(temporaryFolder(), 'existing');
    mkdirSync(directory, 0o700);
    await (await open({ directory, mode })).put('k', Buffer.alloc(200_000));
    expect([kindsIn(directory, bits), bits(lstatSync(directory))]).toEqual([expected, '700']);
  });
});
