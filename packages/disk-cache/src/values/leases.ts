import { BLOCK_SIZE } from '../journal/records.js';
import type { Disk } from '../platform/disk.js';

/** Files that keep a value's bytes for one holder, apart from the journal and the limits. */
export class Leases {
  readonly #disk: Disk;
  readonly #deleteLater: (path: string) => void;

  constructor(disk: Disk, deleteLater: (path: string) => void) {
    this.#disk = disk;
    this.#deleteLater = deleteLater;
  }

  async link(blobPath: string): Promise<string> {
    const path = this.#newPath();
    await this.#disk.makeName(() => this.#disk.fs.link(blobPath, path));
    return path;
  }

  write(value: Uint8Array): Promise<string> {
    return this.#make((fd) => this.#disk.writeFully(fd, value, 0));
  }

  /** For file systems without hard links. */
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
    await this.#disk.remove(path).catch(() => this.#deleteLater(path));
  }

  async #make(fill: (fd: number) => Promise<void>): Promise<string> {
    const path = this.#newPath();
    try {
      await this.#disk.withFile(path, 'create', fill);
      return path;
    } catch (error) {
      await this.release(path);
      throw error;
    }
  }

  #newPath(): string {
    const { processes, clock } = this.#disk.platform;
    return this.#disk.layout.lease(processes.self, clock.now(), this.#disk.platform.randomId());
  }
}
