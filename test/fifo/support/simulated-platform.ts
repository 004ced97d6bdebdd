import type { Platform } from '../../../packages/fifo-cache/src/platform/platform.js';
import type { DiskProcess, OpenFlag } from '../../support/simulated-disk/index.js';

/**
 * The cache's view of one simulated process. Its lock excludes nobody, as if it were always lost at once.
 * `pause` runs before every call, and holds the process for as long as it likes.
 */
export function simulatedPlatform(
  process: DiskProcess,
  owner: string,
  isRunning: Platform['isRunning'],
  pause: () => Promise<void> | undefined,
): Platform {
  const call = async <T>(calls: () => T) => {
    await pause();
    return process.later(calls);
  };
  const withFile = <T>(path: string, flag: OpenFlag, use: (fd: number) => T) =>
    call(() => {
      const fd = process.open(path, flag);
      try {
        return use(fd);
      } finally {
        process.close(fd);
      }
    });
  const writeAll = (bytes: Uint8Array) => (fd: number) => {
    for (let done = 0; done < bytes.length; ) done += process.write(fd, bytes.subarray(done));
  };
  return {
    owner,
    isRunning,
    lock: async () => async () => {},
    sleep: async (milliseconds) => {
      for (let tick = 0; tick < milliseconds * 8; tick++) await undefined;
    },
    mkdir: (path, options) => call(() => process.mkdir(path, options)),
    rmdir: (path) => call(() => process.rmdir(path)),
    readdir: (path) => call(() => process.readdir(path)),
    lstat: (path) => call(() => process.stat(path)),
    rename: (from, to) => call(() => process.rename(from, to)),
    unlink: (path) => call(() => process.unlink(path)),
    readText: (path) =>
      withFile(path, 'r', (fd) => {
        const buffer = Buffer.alloc(process.fstat(fd).size);
        process.read(fd, buffer, 0);
        return buffer.toString();
      }),
    create: (path, text) => withFile(path, 'wx', writeAll(Buffer.from(text))),
    append: (path, bytes) => withFile(path, 'append', writeAll(bytes)),
    syncFile: (path) => withFile(path, 'r+', (fd) => process.fsync(fd)),
    syncDirectory: (path) => withFile(path, 'r', (fd) => process.fsync(fd)),
  };
}
