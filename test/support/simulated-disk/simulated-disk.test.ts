import { describe, expect, test } from 'vitest';
import { type DiskProcess, faultAt, ProcessKilled, SimulatedDisk } from './index.js';

function put(process: DiskProcess, path: string, text: string, { sync = false } = {}) {
  const fd = process.open(path, 'a');
  process.write(fd, Buffer.from(text));
  if (sync) process.fsync(fd);
  process.close(fd);
}

function syncDirectory(process: DiskProcess, path: string) {
  const fd = process.open(path, 'r');
  process.fsync(fd);
  process.close(fd);
}

const texts = (disk: SimulatedDisk) => Object.fromEntries([...disk.files()].map(([path, bytes]) => [path, `${bytes}`]));

/** Every distinct state that seeded power losses leave. */
function outcomes(disk: SimulatedDisk) {
  const states = Array.from({ length: 100 }, (_, seed) => {
    const copy = disk.clone();
    copy.losePower(seed);
    return Object.keys(texts(copy)).sort().join(' ');
  });
  return [...new Set(states)].sort();
}

describe('the simulated disk', () => {
  test('keeps an unlinked file readable while it is open, and counts links and handles', () => {
    const disk = new SimulatedDisk();
    const [reader, writer] = [disk.spawn(), disk.spawn()];
    put(writer, '/a', 'hello');
    const fd = reader.open('/a', 'r');
    writer.link('/a', '/b');
    expect(writer.stat('/b')).toMatchObject({ ino: reader.fstat(fd).ino, nlink: 2, size: 5 });
    writer.unlink('/a');
    writer.unlink('/b');
    const buffer = Buffer.alloc(8);
    expect(buffer.toString('utf8', 0, reader.read(fd, buffer, 1))).toBe('ello');
    expect([reader.fstat(fd).nlink, disk.openHandles]).toEqual([0, 1]);
    expect(() => writer.fstat(fd + 1)).toThrow('EBADF');
  });

  test('refuses what POSIX refuses', () => {
    const process = new SimulatedDisk().spawn();
    expect(process.mkdir('/d/e', { recursive: true })).toBe('/d');
    put(process, '/f', 'x');
    process.mkdir('/g');
    expect(() => process.open('/f', 'wx')).toThrow('EEXIST');
    expect(() => process.open('/none', 'append')).toThrow('ENOENT');
    expect(() => process.open('/f/x', 'w')).toThrow('ENOTDIR');
    expect(() => process.rmdir('/d')).toThrow('ENOTEMPTY');
    expect(() => process.rename('/g', '/d')).toThrow('ENOTEMPTY');
    expect(() => process.write(process.open('/f', 'r'), Buffer.of(1))).toThrow('EBADF');
  });

  test('moves a folder with all that is in it, and links across folders', () => {
    const disk = new SimulatedDisk();
    const process = disk.spawn();
    process.mkdir('/old/inner', { recursive: true });
    process.mkdir('/other');
    put(process, '/old/inner/a', 'a');
    const fd = process.open('/old/inner/a', 'append');
    process.link('/old/inner/a', '/other/b');
    process.rename('/old', '/new');
    process.append(fd, Buffer.from('b'));
    expect([texts(disk), disk.usedBytes]).toEqual([{ '/new/inner/a': 'ab', '/other/b': 'ab' }, 2]);
    expect(process.fstat(fd)).toMatchObject({ ino: process.stat('/new/inner/a').ino, nlink: 2 });
    expect(() => process.stat('/old/inner/a')).toThrow('ENOENT');
  });

  test('as Windows, keeps a deleted file listed and out of reach until its last descriptor is closed', () => {
    const disk = new SimulatedDisk({ isWindows: true });
    const [first, second, deleter] = [disk.spawn(), disk.spawn(), disk.spawn()];
    deleter.mkdir('/d');
    put(deleter, '/d/a', 'a');
    deleter.link('/d/a', '/link');
    const fd = first.open('/d/a', 'r');
    second.open('/d/a', 'r');
    deleter.unlink('/link');
    expect(deleter.readdir('/')).toEqual(['d']);
    deleter.unlink('/d/a');
    expect([first.fstat(fd).nlink, first.read(fd, Buffer.alloc(1), 0)]).toEqual([0, 1]);
    first.close(fd);
    expect([deleter.readdir('/d'), disk.deletedOpenFiles]).toEqual([['a'], ['/d/a']]);
    for (const flag of ['r', 'wx'] as const) expect(() => deleter.open('/d/a', flag)).toThrow('EPERM');
    for (const call of ['stat', 'unlink'] as const) expect(() => deleter[call]('/d/a')).toThrow('EPERM');
    expect(() => deleter.rmdir('/d')).toThrow('ENOTEMPTY');
    second.kill();
    expect([deleter.readdir('/d'), disk.deletedOpenFiles]).toEqual([[], []]);
  });

  test('as Windows, moves an open file, but neither replaces one nor moves its folder', () => {
    const process = new SimulatedDisk({ isWindows: true }).spawn();
    process.mkdir('/d');
    put(process, '/other', 'x');
    const fd = process.open('/a', 'wx');
    process.rename('/a', '/d/a');
    expect(() => process.rename('/other', '/d/a')).toThrow('EPERM');
    expect(() => process.rename('/d', '/e')).toThrow('EPERM');
    process.close(fd);
    process.rename('/other', '/d/a');
    process.rename('/d', '/e');
    expect(process.readdir('/e')).toEqual(['a']);
  });

  test('when full, cuts a write short and refuses the next, until a deleted file is closed', () => {
    const disk = new SimulatedDisk();
    const process = disk.spawn();
    disk.setCapacity(5);
    put(process, '/a', 'abc');
    const [held, fd] = [process.open('/a', 'r'), process.open('/b', 'wx')];
    expect(process.write(fd, Buffer.from('def'))).toBe(2);
    expect(process.write(fd, Buffer.from('D'), 0)).toBe(1);
    process.unlink('/a');
    expect(() => process.write(fd, Buffer.from('f'))).toThrow('ENOSPC');
    process.close(held);
    expect([process.write(fd, Buffer.from('f')), texts(disk)]).toEqual([1, { '/b': 'Def' }]);
  });

  test('shortens, fails and tears writes, and a dead process changes nothing more', () => {
    const disk = new SimulatedDisk();
    const process = disk.spawn();
    const fd = process.open('/a', 'wx');
    process.hook = faultAt(0, { kind: 'shorten', bytes: 1 });
    expect(process.write(fd, Buffer.from('abc'))).toBe(1);
    process.hook = faultAt(0, { kind: 'fail', code: 'ENOSPC', bytes: 1 });
    expect(() => process.write(fd, Buffer.from('def'))).toThrow('ENOSPC');
    process.hook = faultAt(0, { kind: 'tear', bytes: 2 });
    expect(() => process.append(fd, Buffer.from('ghi'))).toThrow(ProcessKilled);
    expect(() => process.unlink('/a')).toThrow(ProcessKilled);
    expect([texts(disk), disk.openHandles]).toEqual([{ '/a': 'adgh' }, 0]);
  });

  test.each([
    ['dropped', { '/a': 'old' }],
    ['kept', { '/a': 'oldnew', '/b': 'b' }],
    ['zeroed', { '/a': 'old\0\0\0', '/b': 'b' }],
  ] as const)('leaves unsynced changes %s on power loss', (outcome, expected) => {
    const disk = new SimulatedDisk();
    const process = disk.spawn();
    put(process, '/a', 'old', { sync: true });
    syncDirectory(process, '/');
    put(process, '/a', 'new');
    put(process, '/b', 'b', { sync: true });
    disk.losePower(outcome);
    expect([texts(disk), process.dead]).toEqual([expected, true]);
  });

  test('keeps a rename atomic across power loss, and reorders changes to different names', () => {
    const disk = new SimulatedDisk();
    const process = disk.spawn();
    put(process, '/a', 'a');
    syncDirectory(process, '/');
    process.rename('/a', '/b');
    process.rename('/b', '/c');
    expect(outcomes(disk)).toEqual(['/a', '/b', '/c']);
    syncDirectory(process, '/');
    process.unlink('/c');
    put(process, '/d', 'd');
    expect(outcomes(disk)).toEqual(['', '/c', '/c /d', '/d']);
  });
});
