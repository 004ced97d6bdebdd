import { dirname } from 'node:path';
import type { Clock } from './clock.js';
import { ignoreMissing, isMissing, LarderError, systemCode } from './errors.js';
import type { FileId, FileSystem, OpenMode } from './file-system.js';
import { Layout } from './layout.js';
import type { Platform } from './platform.js';
import { Semaphore } from './semaphore.js';

const OUT_OF_DESCRIPTORS = new Set<string | undefined>(['EMFILE', 'ENFILE']);
/** Windows gives these for a moment while a scanner holds a file or its deletion is under way. */
const BUSY = new Set<string | undefined>(['EPERM', 'EBUSY']);
const GONE_OR_IN_USE = new Set<string | undefined>(['ENOENT', 'ENOTEMPTY', 'EEXIST']);
const RETRY_DELAYS = [1, 4, 15, 60, 200];
const MAX_FILES_IN_USE = 8;

const BACKUP_TAG = Buffer.from(
  'Signature: 8a477f597d28d172789f06886806bc55\n# Larder keeps a cache here. Backups can leave this folder out.\n',
);

export function isPassing(error: unknown): boolean {
  const code = systemCode(error);
  return BUSY.has(code) || OUT_OF_DESCRIPTORS.has(code);
}

/** One cache's use of the file system: whole reads and writes, few descriptors, and patience with passing errors. */
export class Disk {
  readonly platform: Platform;
  readonly fs: FileSystem;
  readonly layout: Layout;
  readonly clock: Clock;
  readonly #onOutOfDescriptors: () => void;
  readonly #filesInUse = new Semaphore(MAX_FILES_IN_USE);
  readonly #closing = new Set<Promise<void>>();
  /** Files that could not be deleted. They get one try each time, so that they hold nothing else up. */
  readonly #stubbornPaths = new Set<string>();

  /** `onOutOfDescriptors` should close those that are kept for speed alone. */
  constructor(platform: Platform, directory: string, onOutOfDescriptors: () => void = () => {}) {
    this.#onOutOfDescriptors = onOutOfDescriptors;
    this.clock = platform.clock;
    this.platform = platform;
    this.fs = platform.fs;
    this.layout = new Layout(directory);
  }

  async retrying<T>(action: () => T | Promise<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await action();
      } catch (error) {
        const delay = RETRY_DELAYS[attempt];
        if (delay === undefined || !isPassing(error)) throw error;
        if (OUT_OF_DESCRIPTORS.has(systemCode(error))) this.#onOutOfDescriptors();
        await this.clock.sleep(delay);
      }
    }
  }

  /** Opens a file for as long as it is kept. */
  async open(path: string, mode: OpenMode): Promise<number> {
    if (mode !== 'create') return this.onFile(path, () => this.fs.openSync(path, mode));
    return this.makeName(() => this.fs.open(path, mode));
  }

  /** Runs a call that makes a file. If the file's folder was removed but the cache was not, it is made again. */
  async makeName<T>(make: () => Promise<T>): Promise<T> {
    try {
      return await this.retrying(make);
    } catch (error) {
      if (!isMissing(error) || (await this.list(this.layout.journals)).length === 0) throw error;
      await this.makeFolders();
      return this.retrying(make);
    }
  }

  /** Opens a file for one short job. Jobs queue, so thousands of them need only a few descriptors. */
  async withFile<T>(path: string, mode: OpenMode, job: (fd: number) => T | Promise<T>): Promise<T> {
    await this.#filesInUse.acquire();
    let fd: number | undefined;
    try {
      fd = await this.open(path, mode);
      return await job(fd);
    } finally {
      if (fd !== undefined) this.closeSync(fd);
      this.#filesInUse.release();
    }
  }

  /** A failed close still frees the descriptor, and no promise of the cache rests on its result. */
  closeSync(fd: number): void {
    try {
      this.fs.closeSync(fd);
    } catch {}
  }

  /** For descriptors of large files: the last close of a deleted file frees its blocks, which takes time. */
  close(fd: number): Promise<void> {
    const closing: Promise<void> = this.fs
      .close(fd)
      .catch(() => {})
      .then(() => void this.#closing.delete(closing));
    this.#closing.add(closing);
    return closing;
  }

  async allClosed(): Promise<void> {
    await Promise.all(this.#closing);
  }

  /** Fills `target`, or gives false if the file ends first. */
  readFullySync(fd: number, target: Uint8Array, position: number): boolean {
    for (let done = 0; done < target.length; ) {
      const count = this.fs.readSync(fd, done === 0 ? target : target.subarray(done), position + done);
      if (count === 0) return false;
      done += count;
    }
    return true;
  }

  /**
   * Reads nothing from a bad block, such as one that fails the checksum of btrfs or ZFS. That is one which gives `EIO`
   * both before and after another file has been read. Any other failure might pass, and is thrown.
   */
  readUnlessBadBlock(fd: number, target: Uint8Array, position: number): number {
    for (let isSecondTry = false; ; isSecondTry = true) {
      try {
        return this.fs.readSync(fd, target, position);
      } catch (error) {
        if (systemCode(error) !== 'EIO' || !this.#canReadBackupTag()) throw error;
        if (isSecondTry) return 0;
      }
    }
  }

  async readFully(fd: number, target: Uint8Array, position: number): Promise<boolean> {
    for (let done = 0; done < target.length; ) {
      const count = await this.fs.read(fd, target.subarray(done), position + done);
      if (count === 0) return false;
      done += count;
    }
    return true;
  }

  writeFullySync(fd: number, data: Uint8Array, position: number): void {
    for (let done = 0; done < data.length; ) {
      done += progress(this.fs.writeSync(fd, done === 0 ? data : data.subarray(done), position + done));
    }
  }

  async writeFully(fd: number, data: Uint8Array, position: number): Promise<void> {
    for (let done = 0; done < data.length; ) {
      done += progress(await this.fs.write(fd, data.subarray(done), position + done));
    }
  }

  /** A file that is gone has nothing left to sync. */
  async syncFile(path: string): Promise<void> {
    await this.withFile(path, 'update', (fd) => this.fs.sync(fd)).catch(ignoreMissing);
  }

  async syncFolder(folder: string): Promise<void> {
    await this.retrying(() => this.fs.syncFolder(folder)).catch(ignoreMissing);
  }

  /** Makes the path down to the journal durable. Any process may have made any part of it. */
  async syncFolderPath(): Promise<void> {
    const { journals, root, directory } = this.layout;
    const syncs = [journals, root, directory].map((folder) => this.syncFolder(folder));
    for (let folder = directory; dirname(folder) !== folder; folder = dirname(folder)) {
      // An ancestor that cannot be opened or synced was not made by a cache.
      syncs.push(this.syncFolder(dirname(folder)).catch(unlessBrokenDisk));
    }
    await settleAll(syncs);
  }

  /** Gives `path` its whole content, synced, or rejects. Its name is durable once its folder is synced. */
  async writeWhole(path: string, data: Buffer): Promise<void> {
    await this.makeName(() => this.fs.writeAtomically(path, data));
    // write-file-atomic takes a short write for a whole one, and a full disk gives just that.
    if ((await this.stat(path)).size !== data.length) throw shortWrite();
  }

  stat(path: string): Promise<{ size: number; mtimeMs: number }> {
    return this.onFile(path, () => this.fs.stat(path));
  }

  async remove(path: string): Promise<void> {
    const unlink = (): Promise<void> =>
      this.fs.unlink(path).catch((error: unknown) => {
        if (!isMissing(error) && !this.#isBeingDeleted(path, error)) throw error;
      });
    const isStubborn = this.#stubbornPaths.has(path);
    this.#stubbornPaths.add(path);
    await (isStubborn ? unlink() : this.retrying(unlink));
    this.#stubbornPaths.delete(path);
  }

  /** Leaves a folder that is gone, or that still holds something. */
  async removeFolderIfEmpty(folder: string): Promise<void> {
    await this.retrying(() => this.fs.removeEmptyFolder(folder)).catch((error: unknown) => {
      if (!GONE_OR_IN_USE.has(systemCode(error))) throw error;
    });
  }

  /** A folder that is gone is empty. */
  listSync(folder: string): string[] {
    try {
      return this.fs.listSync(folder);
    } catch (error) {
      return ignoreMissing(error) ?? [];
    }
  }

  /** Gives `undefined` only if the file is certainly gone, since its entries are then given up. */
  openToRead(path: string): number | undefined {
    try {
      return this.fs.openSync(path, 'read');
    } catch (error) {
      return ignoreMissing(error);
    }
  }

  /** Also gives `undefined` for a file that only seems to be deleted. For callers that then just look elsewhere. */
  openUnlessDeleted(path: string): number | undefined {
    try {
      return this.openToRead(path);
    } catch (error) {
      if (this.#isBeingDeleted(path, error)) return undefined;
      throw error;
    }
  }

  /** What is at `path`, or `undefined` if it is gone. */
  statSync(path: string): { size: number; ino: FileId } | undefined {
    try {
      return this.fs.statSync(path);
    } catch (error) {
      if (this.#isBeingDeleted(path, error)) return undefined;
      throw error;
    }
  }

  /** Where a value file is. A migration that could not finish may have moved some of them. */
  locate(file: Parameters<Layout['valueFile']>[0]): string {
    const { layout } = this;
    const path = layout.valueFile(file);
    return layout.valuesInUse === layout.values || this.statSync(path) ? path : layout.valueFile(file, layout.values);
  }

  /** A folder that is gone is empty. */
  async list(folder: string): Promise<string[]> {
    return (await this.retrying(() => this.fs.list(folder)).catch(ignoreMissing)) ?? [];
  }

  async makeFolders(): Promise<void> {
    const { journals, tables, values, leases } = this.layout;
    for (const folder of [values, leases, tables, journals]) await this.retrying(() => this.fs.ensureFolder(folder));
    await this.syncFolder(this.layout.root);
    await this.ensureBackupTag();
  }

  /** The tag's bytes never change, so racing writers agree. A cache works without it. */
  async ensureBackupTag(): Promise<void> {
    const { backupTag } = this.layout;
    try {
      const existing = await this.stat(backupTag).catch(ignoreMissing);
      if (existing && existing.size >= BACKUP_TAG.length) return;
      const fd = await this.retrying(() => this.fs.open(backupTag, existing ? 'update' : 'create'));
      await this.writeFully(fd, BACKUP_TAG, 0).finally(() => this.closeSync(fd));
    } catch {}
  }

  /** Makes a call on a file that should exist. One that Windows is deleting is missing, as on any other system. */
  async onFile<T>(path: string, call: () => T | Promise<T>): Promise<T> {
    try {
      return await this.retrying(call);
    } catch (cause) {
      // If the folder is refused too, the trouble is not with the file.
      if (!this.#isBeingDeleted(path, cause) || !this.fs.statSync(dirname(path))) throw cause;
      throw Object.assign(new Error(`ENOENT: ${path} is being deleted`, { cause }), { code: 'ENOENT' });
    }
  }

  #canReadBackupTag(): boolean {
    let fd: number | undefined;
    try {
      fd = this.fs.openSync(this.layout.backupTag, 'read');
      return this.fs.readSync(fd, new Uint8Array(1), 0) === 1;
    } catch {
      return false;
    } finally {
      if (fd !== undefined) this.closeSync(fd);
    }
  }

  /** On Windows a deleted file stays listed while anybody has it open, and every call on it gives EPERM. */
  #isBeingDeleted(path: string, error: unknown): boolean {
    if (systemCode(error) !== 'EPERM') return false;
    try {
      return this.fs.statSync(path) === undefined;
    } catch (again) {
      return systemCode(again) === 'EPERM';
    }
  }
}

/** Like `Promise.all`, but nothing is still running when it rejects. */
export async function settleAll(work: Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(work)) {
    if (result.status === 'rejected') throw result.reason;
  }
}

/** Does `job` for every item, a few at a time. One failure does not stop the rest; the first is thrown at the end. */
export async function forEachFile<T>(items: Iterable<T>, job: (item: T) => Promise<unknown>): Promise<void> {
  const queue = [...items].values();
  const failures: unknown[] = [];
  const work = async (): Promise<void> => {
    for (const item of queue) await job(item).catch((error: unknown) => failures.push(error));
  };
  await Promise.all(Array.from({ length: MAX_FILES_IN_USE }, work));
  if (failures.length > 0) throw failures[0];
}

export function shortWrite(): LarderError {
  return new LarderError('ERR_DISK_FULL', 'The disk took only a part of a write: it is probably full.');
}

function progress(bytesWritten: number): number {
  if (bytesWritten === 0) throw shortWrite();
  return bytesWritten;
}

function unlessBrokenDisk(error: unknown): void {
  const code = systemCode(error);
  if (code !== 'EACCES' && code !== 'EPERM' && code !== 'EROFS') throw error;
}
