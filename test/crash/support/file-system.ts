import type { FileSystem, OpenMode } from '../../../packages/disk-cache/src/platform/file-system.js';
import type { DiskProcess, OpenFlag, Stats } from '../../support/simulated-disk/index.js';

const FLAGS: Record<OpenMode, OpenFlag> = { read: 'r', update: 'r+', append: 'append', create: 'wx' };
const LOCK_STALE_AFTER = 5000;
export const TEMPORARY_FOLDERS = '/tmp';

let temporaryFolders = 0;

/** Makes calls on the thread pool: some time later, with their result delivered later still. */
type Pool = <T>(calls: () => T) => Promise<T>;

/** The cache's file system on one simulated process. What a library does in several calls takes several here. */
export function simulatedFileSystem(process: DiskProcess, pool: Pool, now: () => number) {
  const paths = new Map<number, string>();
  /** By descriptor, and for journals by path. Any call that sees the present ends it, or time would seem to run back. */
  let earlierStats: Map<number | string, Stats | undefined> | undefined;
  let temporaryFiles = 0;

  const open = (path: string, flag: OpenFlag) => {
    earlierStats = undefined;
    const fd = process.open(path, flag, 0o600);
    paths.set(fd, path);
    return fd;
  };
  const close = (fd: number) => {
    paths.delete(fd);
    process.close(fd);
  };
  const withFile = async (path: string, flag: OpenFlag, ...steps: ((fd: number) => unknown)[]) => {
    const fd = await pool(() => open(path, flag));
    try {
      for (const step of steps) await pool(() => step(fd));
    } finally {
      await pool(() => close(fd));
    }
  };
  const statIfThere = (path: string) => {
    try {
      return process.stat(path);
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
      throw error;
    }
  };
  const fsync = (fd: number) => process.fsync(fd);

  const fs: FileSystem = {
    openSync: (path, mode) => open(path, FLAGS[mode]),
    closeSync: close,
    readSync(fd, target, position) {
      if (!paths.get(fd)?.endsWith('.journal')) earlierStats = undefined;
      return process.read(fd, target, position);
    },
    writeSync(fd, data, position) {
      earlierStats = undefined;
      return position === null ? process.append(fd, data) : process.write(fd, data, position);
    },
    fstatSync(fd) {
      const stats = process.fstat(fd);
      return earlierStats?.get(fd) ?? stats;
    },
    statSync(path) {
      if (!earlierStats?.has(path)) earlierStats = undefined;
      const stats = statIfThere(path);
      return earlierStats ? earlierStats.get(path) : stats;
    },
    listSync(folder) {
      earlierStats = undefined;
      return process.readdir(folder);
    },

    open: (path, mode) => pool(() => open(path, FLAGS[mode])),
    close: (fd) => pool(() => close(fd)),
    read: (fd, target, position) => pool(() => process.read(fd, target, position)),
    write: (fd, data, position) => pool(() => process.write(fd, data, position)),
    sync: (fd) => pool(() => fsync(fd)),
    stat: (path) => pool(() => process.stat(path)),
    link: (from, to) => pool(() => process.link(from, to)),
    rename: (from, to) => pool(() => process.rename(from, to)),
    unlink: (path) => pool(() => process.unlink(path)),
    async writeAtomically(path, data) {
      const temporary = `${path}.${++temporaryFiles}`;
      try {
        await withFile(temporary, 'w', (fd) => process.write(fd, data, 0), fsync);
        await fs.rename(temporary, path);
      } finally {
        await fs.unlink(temporary).catch(() => {});
      }
    },

    list: (folder) => pool(() => process.readdir(folder)),
    ensureFolder: (folder) => pool(() => void process.mkdir(folder, { recursive: true, mode: 0o700 })),
    makeTemporaryFolder: () =>
      pool(() => {
        process.mkdir(TEMPORARY_FOLDERS, { recursive: true });
        const folder = `${TEMPORARY_FOLDERS}/larder-${++temporaryFolders}`;
        process.mkdir(folder, { mode: 0o700 });
        return folder;
      }),
    removeEmptyFolder: (folder) => pool(() => process.rmdir(folder)),
    syncFolder: (folder) => withFile(folder, 'r', fsync),
    async tryLock(path) {
      try {
        await pool(() => process.mkdir(path));
        return () => fs.removeEmptyFolder(path);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
        if ((await fs.stat(path)).mtimeMs >= now() - LOCK_STALE_AFTER) return undefined;
        await fs.removeEmptyFolder(path);
        return fs.tryLock(path);
      }
    },
  };

  return {
    fs,
    /**
     * Synchronous code cannot be interrupted here, as a real process can between looking at the journal and acting.
     * So its look is taken now, and served when it runs: the function returned starts that.
     */
    lookEarly() {
      const { hook } = process;
      process.hook = undefined;
      const stats: typeof earlierStats = new Map([...paths.keys()].map((fd) => [fd, process.fstat(fd)]));
      for (const [fd, path] of paths) {
        if (path.endsWith('.journal') && stats.get(fd)?.nlink) stats.set(path, statIfThere(path));
      }
      process.hook = hook;
      const { calls } = process;
      return () => {
        // A stream's own ticks may have let it run meanwhile.
        if (process.calls === calls) earlierStats = stats;
      };
    },
    forgetLook() {
      earlierStats = undefined;
    },
  };
}
