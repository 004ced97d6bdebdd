import { OpenFiles } from './descriptors.js';
import type { Hook } from './faults.js';
import { newDirectory, usedBytes, type Volume, walk } from './inodes.js';
import { losePower, type PowerLoss } from './power-loss.js';
import { DiskProcess } from './process.js';

/**
 * An in-memory POSIX file system that knows what has reached stable storage.
 *
 * It promises no more than POSIX does: `fsync` of a file saves its bytes but not its name, `fsync` of a directory saves
 * its entries but not its own name, and unsynced changes to different names survive power loss in any combination.
 * Paths are absolute, with `/`. Modes are recorded, not enforced. There are no symbolic links, and no `ino` is reused.
 */
export class SimulatedDisk {
  /** The source of modification times. */
  now: () => number = Date.now;
  #volume: Volume;
  #processes: DiskProcess[] = [];
  readonly #openFiles = new OpenFiles();

  /**
   * With `isWindows`, a deleted file stays listed until it is closed, and its name gives `EPERM` meanwhile. So does
   * replacing an open file, or moving a folder that holds one.
   */
  constructor({ isWindows = false } = {}) {
    const root = { ...newDirectory(1, 0o755, 0), nlink: 1 };
    this.#volume = { root, lastIno: 1, unsynced: [], isWindows, movesFolders: true, capacity: Infinity };
  }

  /** A view of the disk with its own descriptors and its own fate. */
  spawn(hook?: Hook) {
    const process = new DiskProcess(this.#volume, this.#openFiles, () => this.now(), hook);
    this.#processes.push(process);
    return process;
  }

  /** Descriptors held by all living processes. */
  get openHandles() {
    return this.#openFiles.size;
  }

  /** The paths by which files were opened that have no name any more, and so only take up space. */
  get deletedOpenFiles() {
    return [...this.#openFiles].filter(({ inode }) => inode.nlink === 0).map(({ path }) => path);
  }

  /** As `df` counts: links to one file count once, and a deleted file counts until it is closed. */
  get usedBytes() {
    return usedBytes(this.#volume.root, this.#openFiles);
  }

  /** From now on, a write that would take `usedBytes` past `bytes` is cut short, and the next one gives `ENOSPC`. */
  setCapacity(bytes: number) {
    this.#volume.capacity = bytes;
  }

  /** From now on, renaming a folder gives `EXDEV`, as it does for one that is a part of a container's image. */
  pinFolders() {
    this.#volume.movesFolders = false;
  }

  /** Kills every process and settles all that was not synced. */
  losePower(outcome: PowerLoss) {
    for (const process of this.#processes.splice(0)) process.kill();
    losePower(this.#volume, outcome);
  }

  /** An independent copy, unsynced changes included, with no processes. */
  clone() {
    const copy = new SimulatedDisk();
    copy.now = this.now;
    copy.#volume = structuredClone(this.#volume);
    return copy;
  }

  /** Every file by path, for assertions. The buffers are views: copy one to keep it past the next write. */
  files() {
    const files = new Map<string, Buffer>();
    for (const [path, inode] of walk(this.#volume.root)) {
      if (inode.kind === 'file') files.set(path, Buffer.from(inode.content.bytes.buffer, 0, inode.content.size));
    }
    return files;
  }
}
