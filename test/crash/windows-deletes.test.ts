import { expect, test } from 'vitest';
import { createJournal } from '../../packages/disk-cache/src/journal/generations.js';
import { Disk } from '../../packages/disk-cache/src/platform/disk.js';
import { nodePlatform } from '../../packages/disk-cache/src/platform/platform.js';

const FIRST = { number: 0, id: 0 };

/** Every call on a journal gives EPERM, as Windows does for a file that is deleted but still open. */
function diskWith(journals: string[]) {
  const refuse = (path: string) => {
    if (path.endsWith('.journal')) throw Object.assign(new Error('EPERM'), { code: 'EPERM' });
    return { size: 0, ino: 1 };
  };
  const later = async (path: string) => refuse(path);
  const fs = { openSync: refuse, statSync: refuse, open: later, stat: later, listSync: () => journals };
  return new Disk({ ...nodePlatform, fs, clock: { ...nodePlatform.clock, sleep: async () => {} } }, '/cache');
}

test('a file that Windows is deleting is missing to open and stat', async () => {
  const disk = diskWith([]);
  await expect(disk.open(disk.layout.journal(FIRST), 'read')).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(disk.stat(disk.layout.journal(FIRST))).rejects.toMatchObject({ code: 'ENOENT' });
});

test('a first journal that cannot be made is a fault only if no later one has taken its place', async () => {
  await expect(createJournal(diskWith(['1-00000000abcd.journal']), FIRST)).resolves.toBeUndefined();
  await expect(createJournal(diskWith([]), FIRST)).rejects.toMatchObject({ code: 'EPERM' });
});
