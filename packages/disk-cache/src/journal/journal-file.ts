import type { Disk } from '../platform/disk.js';
import type { Generation } from '../platform/layout.js';
import { READ_SIZE, RecordScanner, type RecordVisitor } from './record-scanner.js';
import { MARKER_FIRST } from './records.js';

/** `lost`: the file was deleted or cut from outside, so what was read from it can no longer be built on. */
export type TailState = 'current' | 'behind' | 'sealed' | 'lost';

const NOTHING = new Uint8Array(0);

/** One generation's file: follows its growing end, and appends to it. */
export class JournalFile {
  readonly generation: Generation;
  readonly path: string;
  /** Known once the seal has been read. */
  successor: Generation | undefined;
  readonly #disk: Disk;
  readonly #fd: number;
  #appendFd: number | undefined;
  readonly #scanner = new RecordScanner();
  readonly #visit: RecordVisitor;
  /** The reader stands where the file once ended, so the next byte must start a frame. */
  #wasAtEnd = false;
  #isLost = false;

  static async open(disk: Disk, generation: Generation, visit: RecordVisitor): Promise<JournalFile> {
    return new JournalFile(disk, generation, await disk.open(disk.layout.journal(generation), 'read'), visit);
  }

  private constructor(disk: Disk, generation: Generation, fd: number, visit: RecordVisitor) {
    this.generation = generation;
    this.path = disk.layout.journal(generation);
    this.#disk = disk;
    this.#fd = fd;
    this.#visit = (record, writer) => {
      if (record.type === 'seal') this.successor = { number: generation.number + 1, id: record.nextId };
      return visit(record, writer) && this.successor === undefined;
    };
  }

  get size(): number {
    return this.#scanner.position;
  }

  get skippedBytes(): number {
    return this.#scanner.skippedBytes;
  }

  get isDeleted(): boolean {
    return this.#disk.fs.fstatSync(this.#fd).nlink === 0;
  }

  /** Whether the file was given up before its seal, so that its last records may never reach anybody else. */
  get isLost(): boolean {
    return this.#isLost && this.successor === undefined;
  }

  get canAppend(): boolean {
    return this.#appendFd !== undefined && this.successor === undefined && !this.#isLost;
  }

  /** Reads what is new, if that is little. One `fstat` tells both whether there is news and whether the file is gone. */
  poll(): TailState {
    if (this.successor) return 'sealed';
    return this.#isLost ? 'lost' : this.#follow(NOTHING);
  }

  /** Reads one piece of a long backlog. Nothing else may read meanwhile. */
  async readAhead(): Promise<void> {
    const space = this.#scanner.space(READ_SIZE);
    this.#take(space, await this.#disk.fs.read(this.#fd, space, this.size));
  }

  /** Opened apart from reading, so that a read-only cache can be read. Poll before the next append. */
  async openForAppend(): Promise<void> {
    this.#appendFd ??= await this.#disk.open(this.path, 'append');
  }

  /** One write, never continued: another process may have appended behind a short one. Then polls, to read it back. */
  append(bytes: Uint8Array): TailState {
    const count = this.#disk.fs.writeSync(this.#appendFd as number, bytes, null);
    return this.#follow(count === bytes.length ? bytes : bytes.subarray(0, count));
  }

  async close(): Promise<void> {
    this.#isLost = true;
    await this.#disk.close(this.#fd);
    if (this.#appendFd !== undefined) await this.#disk.close(this.#appendFd);
  }

  /** `appended` lies somewhere in the unread part. If the file has grown by no more, it is all of it. */
  #follow(appended: Uint8Array): TailState {
    const { fs } = this.#disk;
    const { size, nlink } = fs.fstatSync(this.#fd);
    const unread = size - this.size;
    if (unread > READ_SIZE) return 'behind';
    if (unread < appended.length) {
      this.#isLost = true;
    } else if (unread > 0) {
      const space = this.#scanner.space(unread);
      const isKnown = unread === appended.length;
      if (isKnown) space.set(appended);
      this.#take(space, isKnown ? unread : fs.readSync(this.#fd, space, this.size));
    }
    if (this.successor) return 'sealed';
    if (this.#isLost) return 'lost';
    if (this.size < size) return 'behind';
    this.#wasAtEnd = true;
    this.#isLost = nlink === 0;
    return this.#isLost ? 'lost' : 'current';
  }

  #take(space: Uint8Array, count: number): void {
    // Anything else means that the file was cut and has grown again.
    if (count === 0 || (this.#wasAtEnd && this.#scanner.isBetweenRecords && space[0] !== MARKER_FIRST)) {
      this.#isLost = true;
      return;
    }
    this.#wasAtEnd = false;
    this.#scanner.scan(count, this.#visit);
  }
}

/** Reads a file that no longer grows, in slices. Gives the scanner, for its counts. */
export async function scanFile(disk: Disk, path: string, visit: RecordVisitor): Promise<RecordScanner> {
  const scanner = new RecordScanner();
  const fd = await disk.open(path, 'read');
  try {
    for (;;) {
      const count = await disk.fs.read(fd, scanner.space(READ_SIZE), scanner.position);
      if (count === 0) return scanner;
      scanner.scan(count, visit);
    }
  } finally {
    await disk.close(fd);
  }
}
