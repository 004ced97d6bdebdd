import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { smallDisk } from '../support/small-disk.js';
import { addLeftover, cacheWith, fileIn, flipByte, json, keysIn, larder, put } from './support/larder.js';

const ENTRIES = [
  ['good', 'sound value'],
  ['bad', 'rotten value'],
];

test('verify passes a sound cache', async () => {
  const result = await larder('verify', await cacheWith(ENTRIES));
  expect(result).toEqual({ code: 0, stdout: 'Checked 2 entries: all sound.\n', stderr: '' });
});

test('verify names damage and leftovers, and --repair removes just those', async () => {
  const directory = await cacheWith(ENTRIES);
  flipByte(fileIn(directory, '.segment'), 'rotten');
  const leftover = addLeftover(directory);
  expect(await larder('verify', directory)).toMatchObject({
    code: 4,
    stdout: `damaged     bad
leftover    ${leftover}
Checked 2 entries: 1 damaged, 1 leftover file. Run again with --repair to mend that.
`,
  });

  const repair = await larder('verify', directory, '--repair', '--json');
  expect(repair.code).toBe(0);
  expect(JSON.parse(repair.stdout)).toMatchObject({ damaged: ['bad'], orphans: [leftover], repaired: true });
  expect(existsSync(join(directory, leftover))).toBe(false);
  expect((await larder('verify', directory)).stdout).toBe('Checked 1 entry: all sound.\n');
});

test('a leftover file alone is no damage', async () => {
  const directory = await cacheWith(ENTRIES);
  addLeftover(directory);
  expect((await larder('verify', directory)).code).toBe(0);
});

test('damage in the journal fails verify until it is repaired, and stops no other command', async () => {
  const directory = await cacheWith(ENTRIES);
  flipByte(fileIn(directory, '.journal'), 'bad');
  expect((await larder('verify', directory)).code).toBe(4);
  expect(await larder('get', directory, 'good')).toMatchObject({ code: 0, stdout: 'sound value' });
  expect((await larder('get', directory, 'never-there')).code).toBe(1);
  expect(await json('verify', directory, '--repair')).toMatchObject([{ journalDamaged: true, repaired: true }]);
  expect(await larder('verify', directory)).toMatchObject({ code: 0, stderr: '' });
  // The record's copy stood in for it.
  expect(await keysIn(directory)).toEqual(['good', 'bad']);
});

test('get tells a damaged value from a missing one', async () => {
  const directory = await cacheWith(ENTRIES);
  flipByte(fileIn(directory, '.segment'), 'rotten');
  expect(await larder('get', directory, 'bad')).toEqual({
    code: 4,
    stdout: '',
    stderr: 'larder: The value of "bad" is missing or fails its checksum.\n',
  });
});

test('get stops before the damage in a large value, and says that the output is cut', async () => {
  const directory = await cacheWith([['large', 'a'.repeat(3_000_000)]]);
  flipByte(fileIn(directory, '.blob'), 2_999_999);
  const { code, stdout, stderr } = await larder('get', directory, 'large');
  expect(code).toBe(4);
  expect(/^a+$/.test(stdout)).toBe(true);
  expect(stderr).toMatch(/fails its checksum\.\nlarder: What was written is only the start of the value\.\n$/);
});

test('on a read-only disk looking works, and changing exits 5', async (context) => {
  const { folder, remount } = smallDisk(context, 2 ** 20);
  await put(folder, 'a', 'value');
  remount('ro');
  expect(await larder('get', folder, 'a')).toEqual({ code: 0, stdout: 'value', stderr: '' });
  for (const command of ['stats', 'ls', 'verify', 'journal']) expect((await larder(command, folder)).code).toBe(0);
  for (const [command, ...rest] of [['put', 'b'], ['rm', 'a'], ['clear']]) {
    expect(await larder(command, folder, ...rest)).toMatchObject({ code: 5, stderr: expect.stringContaining('EROFS') });
  }
  expect(await keysIn(folder)).toEqual(['a']);
});

test('a put that fills the disk exits 5', async (context) => {
  const { folder } = smallDisk(context, 2 ** 20);
  const result = await put(folder, 'a', Buffer.alloc(2 ** 21));
  expect(result).toMatchObject({ code: 5, stderr: expect.stringMatching(/ENOSPC.*"a" was not stored/s) });
});
