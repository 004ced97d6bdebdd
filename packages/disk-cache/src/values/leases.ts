import { dirname } from 'node:path';
import type { Disk } from '../platform/disk.js';
import { isMissing, systemCode } from '../platform/errors.js';
import { BLOCK_SIZE } from '../records/records.js';

const READ_ONLY = new Set<string | undefined>(['EROFS', 'EACCES', 'EPERM']);

/** Files that keep a value's bytes for one holder, apart from the journal and the limits. */
export class Leases {
  readonly #disk: Disk;
  /** Released files that could not be deleted yet. */
  readonly undeleted = new Set<string>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  async link(blobPath: string): Promise<string> {
    const path = this.#newPath();
    await this.#disk.makeName(() => this.#disk.fs.link(blobPath, path));
    return path;
  }

  write(value: Uint8Array): Promise<string> {
    return this.#make((fd) => this.#disk.writeFully(fd, value, 0));
  }

  /** For file systems without hard links, and read-only caches. */
  async copy(blobPath: string): Promise<string> {
    const disk = this.#disk;
    return this.#make(async (fd) => {
      const source = await disk.open(blobPath, 'read');
      try {
        const block = Buffer.allocUnsafeSlow(BLOCK_SIZE);
        for (let at = 0, count = 1; count > 0; at += count) {
          count = await disk.fs.read(source, block, at);
          await disk.writeFully(fd, block.subarray(0, count), at);
        }
      } finally {
        await disk.close(source);
      }
    });
  }

  async release(path: string): Promise<void> {
    const folder = dirname(path);
    try {
      await this.#disk.remove(path);
      if (folder !== this.#disk.layout.leases) await this.#disk.removeFolderIfEmpty(folder);
    } catch {
      this.undeleted.add(path);
    }
  }

  /** Where the cache's own folder takes no files, the lease goes among the system's temporary ones. */
  async #make(fill: (fd: number) => Promise<void>): Promise<string> {
    const { fs, layout } = this.#disk;
    try {
      return await this.#makeAt(this.#newPath(), fill);
    } catch (error) {
      const isUnmigrated = isMissing(error) && layout.valuesInUse !== layout.values;
      if (!(fs.makeTemporaryFolder && (isUnmigrated || READ_ONLY.has(systemCode(error))))) throw error;
      return this.#makeAt(this.#newPath(await fs.makeTemporaryFolder()), fill);
    }
  }

  async #makeAt(path: string, fill: (fd: number) => Promise<void>): Promise<string> {
    let isMade = false;
    try {
      await this.#disk.withFile(path, 'create', (fd) => {
        isMade = true;
        return fill(fd);
      });
      return path;
    } catch (error) {
      if (isMade || dirname(path) !== this.#disk.layout.leases) await this.release(path);
      throw error;
    }
  }

  #newPath(folder?: string): string {
    const { processes, clock } = this.#disk.platform;
    return this.#disk.layout.lease(processes.self, clock.now(), this.#disk.platform.randomId(), folder);
  }
}
