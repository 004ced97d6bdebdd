import type { Hook } from './faults.js';
import { newDirectory, type Volume, walk } from './inodes.js';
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
  #volume: Volume = { root: { ...newDirectory(1, 0o755, 0), nlink: 1 }, lastIno: 1, unsynced: [] };
  #processes: DiskProcess[] = [];

  /** A view of the disk with its own descriptors and its own fate. */
  spawn(hook?: Hook) {
    const process = new DiskProcess(this.#volume, () => this.now(), hook);
    this.#processes.push(process);
    return process;
  }

  /** Descriptors held by all living processes. */
  get openHandles() {
    return this.#processes.reduce((sum, process) => sum + process.openHandles, 0);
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
