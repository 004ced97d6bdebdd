import { close, constants, fstatSync, ftruncateSync, open, read } from 'node:fs';
import { promisify } from 'node:util';
import { ignoreMissing, systemCode } from '../../platform/errors.js';
import { closeWhenCollected } from '../../platform/when-collected.js';
import { HEADER_BYTES } from './header.js';

const { O_RDONLY, O_RDWR, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = constants;
const NOT_WRITABLE = new Set<string | undefined>(['EACCES', 'EPERM', 'EROFS', 'ELOOP']);

/**
 * A header file that is kept open. A deleted folder and a destroyed cache look the same by path, yet only the first
 * may get its header back. So whoever ends a header on purpose first retires it, by adding a byte, and the other
 * instances see that byte through their descriptors, even when the file has lost its name.
 */
export class HeldHeader {
  readonly bytes: Buffer;
  /** Set only while the file is open, and can be written. */
  #fd: number | undefined;
  readonly #stopWatching: (() => void) | undefined;

  private constructor(bytes: Buffer, fd: number | undefined) {
    this.bytes = bytes;
    this.#fd = fd;
    this.#stopWatching = fd === undefined ? undefined : closeWhenCollected(this, fd);
  }

  /** Gives `undefined` if there is no such file. */
  static async open(path: string): Promise<HeldHeader | undefined> {
    // On Windows, a file that is open cannot be replaced.
    let isKept = process.platform !== 'win32';
    const fd = await promisify(open)(path, O_RDWR | O_NOFOLLOW | O_NONBLOCK)
      .catch((error: unknown) => {
        if (!NOT_WRITABLE.has(systemCode(error))) throw error;
        isKept = false;
        return promisify(open)(path, O_RDONLY | O_NONBLOCK);
      })
      .catch(ignoreMissing);
    if (fd === undefined) return undefined;
    try {
      const { buffer, bytesRead } = await promisify(read)(fd, Buffer.alloc(HEADER_BYTES), 0, HEADER_BYTES, 0);
      return new HeldHeader(buffer.subarray(0, bytesRead), isKept ? fd : undefined);
    } catch (error) {
      isKept = false;
      throw error;
    } finally {
      if (!isKept) await promisify(close)(fd);
    }
  }

  /** Also true where that cannot be told. */
  get isRetired(): boolean {
    return this.#fd === undefined || fstatSync(this.#fd).size > HEADER_BYTES;
  }

  get isDeleted(): boolean {
    return this.#fd !== undefined && fstatSync(this.#fd).nlink === 0;
  }

  /** The header still opens the cache, so a crash after this loses nothing. */
  retire(): void {
    if (this.#fd !== undefined) ftruncateSync(this.#fd, HEADER_BYTES + 1);
  }

  async release(): Promise<void> {
    const fd = this.#fd;
    this.#fd = undefined;
    this.#stopWatching?.();
    if (fd !== undefined) await promisify(close)(fd).catch(() => {});
  }
}
