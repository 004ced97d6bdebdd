import { crc32 } from 'node:zlib';
import type { Disk } from '../platform/disk.js';
import { ignoreMissing } from '../platform/errors.js';
import type { FileId } from '../platform/file-system.js';
import type { Generation } from '../platform/layout.js';
import type { Steps } from '../platform/pacer.js';
import { READ_SIZE, RecordScanner, type RecordVisitor } from '../records/record-scanner.js';
import { MARKER_FIRST, TYPE_CODES } from '../records/records.js';

/** Enough of a file's last bytes to hold a writer's random id. */
const FINGERPRINT_SIZE = 256;

/** Freeing the blocks of a deleted file of this size takes longer than a trip to the thread pool. */
const LARGE_FILE = 2 ** 20;

/** One generation's file: follows its growing end, and appends to it. */
export class JournalFile {
  readonly generation: Generation;
  readonly path: string;
  /** Known once the seal has been read. */
  successor: Generation | undefined;
  /** It is no longer at its path: a compaction has deleted it, or somebody outside has deleted or moved it. */
  isGone = false;
  /** It was deleted during a rest, so nobody knows whether it had been sealed. */
  wentWhileClosed = false;
  readonly #disk: Disk;
  #scanner = new RecordScanner();
  readonly #ino: FileId;
  #fd: number | undefined;
  #appendFd: number | undefined;
  /** Its size at the last look. */
  #end: number;
  /** Of all the bytes read so far. */
  #checksum = 0;
  #fingerprint: Buffer | undefined;
  /** The reader stands where the file once ended, so the next byte must start a frame. */
  #wasAtEnd = false;
  #isCut = false;

  /** Gives `undefined` if there is no such file. */
  static open(disk: Disk, generation: Generation, path = disk.layout.journal(generation)): JournalFile | undefined {
    const fd = disk.openUnlessDeleted(path);
    if (fd === undefined) return undefined;
    try {
      return new JournalFile(disk, generation, path, fd);
    } catch (error) {
      disk.closeSync(fd);
      throw error;
    }
  }

  private constructor(disk: Disk, { number, id }: Generation, path: string, fd: number) {
    const { ino, size } = disk.fs.fstatSync(fd);
    this.generation = { number, id };
    this.path = path;
    this.#disk = disk;
    this.#fd = fd;
    this.#ino = ino;
    this.#end = size;
  }

  get position(): number {
    return this.#scanner.position;
  }

  get skippedBytes(): number {
    return this.#scanner.skippedBytes;
  }

  /** How much was there at the last look that is still to be read. */
  get unread(): number {
    return this.successor || this.#isCut ? 0 : this.#end - this.position;
  }

  /** It was cut, or is gone without a seal, so its last records may never reach anybody else. */
  get isLost(): boolean {
    return this.successor === undefined && (this.#isCut || (this.isGone && this.unread === 0));
  }

  get isOpen(): boolean {
    return this.#fd !== undefined;
  }

  /** Finds out how long the file is, and whether it is deleted. `byPath` costs more, and also notices a move. */
  look(byPath: boolean): void {
    let size = byPath && !this.isGone ? this.#sizeAtPath() : undefined;
    if (size === undefined) {
      const stats = this.#disk.fs.fstatSync(this.#fd as number);
      this.isGone ||= stats.nlink === 0;
      size = stats.size;
    }
    this.#isCut ||= size < this.position;
    this.#end = size;
  }

  isAtPath(): boolean {
    try {
      return this.#disk.statSync(this.path)?.ino === this.#ino;
    } catch {
      return true;
    }
  }

  /** Reads one piece of what is unread. */
  read(visit: RecordVisitor): void {
    const space = this.#scanner.space(Math.min(this.unread, READ_SIZE));
    const count = this.#disk.fs.readSync(this.#fd as number, space, this.position);
    // Anything else means that the file was cut and has grown again.
    if (count === 0 || (this.#wasAtEnd && this.#scanner.isBetweenRecords && space[0] !== MARKER_FIRST)) {
      this.#isCut = true;
      return;
    }
    this.#addToChecksum(count === space.length ? space : space.subarray(0, count));
    this.#wasAtEnd = this.position + count === this.#end;
    this.#scanner.scan(count, (record, writer) => {
      if (record.type === 'seal') this.successor = { number: this.generation.number + 1, id: record.nextId };
      return visit(record, writer) && this.successor === undefined;
    });
  }

  *readAll(visit: RecordVisitor): Steps<void> {
    while (this.unread > 0) {
      this.read(visit);
      yield;
    }
  }

  /** In place of any other reading: visits the checkpoints alone, until `visit` gives false or the seal comes. */
  *readCheckpoints(visit: (state: string) => boolean): Steps<void> {
    this.#scanner = new RecordScanner([TYPE_CODES.checkpoint, TYPE_CODES.seal]);
    for (let goesOn = true; goesOn && this.unread > 0; yield) {
      this.read((record) => {
        goesOn = record.type !== 'checkpoint' || visit(record.state);
        return goesOn;
      });
    }
  }

  /** Opened apart from reading, so that a read-only cache can be read. Gives false if the file is gone. */
  openForAppend(): boolean {
    if (this.#appendFd !== undefined) return true;
    const { fs } = this.#disk;
    let fd: number | undefined;
    try {
      fd = fs.openSync(this.path, 'append');
      if (fs.fstatSync(fd).ino === this.#ino) [this.#appendFd, fd] = [fd, undefined];
    } catch (error) {
      if (fs.fstatSync(this.#fd as number).nlink > 0 && fs.statSync(this.path)) ignoreMissing(error);
    } finally {
      if (fd !== undefined) this.#disk.closeSync(fd);
    }
    this.isGone ||= this.#appendFd === undefined;
    return this.#appendFd !== undefined;
  }

  /** One write, never continued: another process may have appended behind a short one. Gives whether it was whole. */
  append(bytes: Uint8Array): boolean {
    const count = this.#disk.fs.writeSync(this.#appendFd as number, bytes, null);
    this.look(true);
    this.#isCut ||= this.#end - this.position < count;
    return count === bytes.length;
  }

  /** Steps over bytes just appended, if they are all that is new. Then their records need not be read back. */
  pass(bytes: Uint8Array): boolean {
    if (this.unread !== bytes.length || !this.#scanner.isBetweenRecords) return false;
    this.#addToChecksum(bytes);
    this.#scanner.pass(bytes.length);
    this.#wasAtEnd = true;
    return true;
  }

  /** Whether the file still holds the bytes that were read from it. */
  *isUnchanged(): Steps<boolean> {
    const piece = Buffer.allocUnsafeSlow(Math.min(this.position, 16 * READ_SIZE));
    let checksum = 0;
    for (let at = 0; at < this.position; at += piece.length) {
      const bytes = piece.subarray(0, this.position - at);
      if (!this.#disk.readFullySync(this.#fd as number, bytes, at)) return false;
      checksum = crc32(bytes, checksum);
      yield;
    }
    return checksum === this.#checksum >>> 0;
  }

  /** Closes the file so that `wake` can tell it from a new one, which might get the same name and inode. */
  rest(): void {
    this.#fingerprint = this.#lastBytes();
    this.close();
  }

  /** Opens it again, and gives whether it is still there and the same. */
  wake(): boolean {
    this.#fd = this.#disk.openUnlessDeleted(this.path);
    this.wentWhileClosed = this.#fd === undefined;
    if (this.#fd === undefined) return false;
    this.#isCut ||=
      this.#disk.fs.fstatSync(this.#fd).ino !== this.#ino || !this.#fingerprint?.equals(this.#lastBytes());
    return !this.#isCut;
  }

  close(): void {
    for (const fd of [this.#fd, this.#appendFd]) {
      if (fd !== undefined && this.#end > LARGE_FILE) void this.#disk.close(fd);
      else if (fd !== undefined) this.#disk.closeSync(fd);
    }
    this.#fd = this.#appendFd = undefined;
  }

  #addToChecksum(bytes: Uint8Array): void {
    // Signed, so that V8 keeps it as a small integer.
    this.#checksum = crc32(bytes, this.#checksum >>> 0) | 0;
  }

  #sizeAtPath(): number | undefined {
    try {
      const stats = this.#disk.fs.statSync(this.path);
      if (stats?.ino === this.#ino) return stats.size;
      this.isGone = true;
    } catch {
      // That says nothing about the file, and the descriptor can still be asked.
    }
    return undefined;
  }

  #lastBytes(): Buffer {
    const bytes = Buffer.alloc(Math.min(this.position, FINGERPRINT_SIZE));
    this.#disk.readFullySync(this.#fd as number, bytes, this.position - bytes.length);
    return bytes;
  }
}
