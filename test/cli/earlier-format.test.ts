import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIXTURES } from '../layers/support/fixture-contents.mjs';
import { temporaryFolder } from '../support/temporary-folder.js';
import { fingerprint, json, keysIn, larder } from './support/larder.js';

function copyOf(fixture) {
  const directory = temporaryFolder();
  cpSync(join(FIXTURES, fixture), directory, { recursive: true });
  return directory;
}

test('looking at a folder of format 1 shows its values, and does not upgrade it', async () => {
  const directory = copyOf('values-1');
  const before = fingerprint(directory);
  for (const [[command, ...rest], shown] of [
    [['stats'], /^Format +1$.* keyv-users$/ms],
    [['ls', '--namespace=keyv-users'], /^users:user:1\nusers:user:2\n$/],
    [['info', 'a', '--namespace=Users/JSON'], /^Size +17 B$/m],
    [['get', 'object', '--namespace='], /when: 1970-01-02T.*1n => Set\(1\) \{ 'a' \}/s],
    [['get', 'a', '--namespace=a namespace long enough to be hashed'], /^grüße$/],
    [['get', 'v1-_55sers_2f_4a_53_4f_4e__a'], /^\{"list":\[1,null\]\}$/],
    [['verify'], /^Checked 10 entries: all sound/],
    [['journal'], / put +v1-bytes__a /],
  ]) {
    expect(await larder(command, directory, ...rest)).toEqual({
      code: 0,
      stdout: expect.stringMatching(shown),
      stderr: '',
    });
  }
  expect(fingerprint(directory)).toEqual(before);
});

test('a change upgrades it, and keeps the other entries and the appVersion', async () => {
  const directory = copyOf('disk-1');
  const [[{ appVersion }], [first, ...others]] = [await json('stats', directory), await keysIn(directory)];
  expect(await larder('rm', directory, first)).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(await json('stats', directory)).toMatchObject([{ format: 2, appVersion }]);
  expect(await keysIn(directory)).toEqual(others);
});
