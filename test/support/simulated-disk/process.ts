import type { Descriptor, OpenFiles, Place } from './descriptors.js';
import { type Call, type Fault, type Hook, ProcessKilled, systemError } from './faults.js';
import {
  applyData,
  applyEntry,
  type DataChange,
  type EntryChange,
  type File,
  type Inode,
  newDirectory,
  newFile,
  syncTransactions,
  usedBytes,
  type Volume,
  walk,
} from './inodes.js';

/** As in Node, and `'append'`: O_RDWR | O_APPEND on a file that must exist. */
export type OpenFlag = 'r' | 'r+' | 'w' | 'w+' | 'wx' | 'wx+' | 'a' | 'a+' | 'ax' | 'ax+' | 'append';

export type Stats = ReturnType<typeof statsOf>;

/** One process's system calls, all synchronous. Errors carry a `code`, as Node's do. */
export class DiskProcess {
  hook: Hook | undefined;
  /** How many calls were made so far. */
  calls = 0;
  dead = false;
  /** Resolves when the process dies: race it with work that will then never end. */
  readonly death: Promise<void>;
  #announceDeath = () => {};
  readonly #volume: Volume;
  readonly #openFiles: OpenFiles;
  readonly #now: () => number;
  readonly #descriptors = new Map<number, Descriptor>();
  #lastDescriptor = 2;

  constructor(volume: Volume, openFiles: OpenFiles, now: () => number, hook?: Hook) {
    this.#volume = volume;
    this.#openFiles = openFiles;
    this.#now = now;
    this.hook = hook;
    this.death = new Promise((resolve) => {
      this.#announceDeath = resolve;
    });
  }

  get openHandles() {
    return this.#descriptors.size;
  }

  kill() {
    this.dead = true;
    for (const fd of this.#descriptors.keys()) this.#forget(fd);
    this.#announceDeath();
  }

  /** For adapters: makes calls asynchronous. A dead process runs no more code, so its promises never settle. */
  async later<T>(calls: () => T): Promise<T> {
    await undefined;
    try {
      return calls();
    } catch (error) {
      if (error instanceof ProcessKilled) return new Promise(() => {});
      throw error;
    }
  }

  open(path: string, flag: OpenFlag, mode = 0o666) {
    const creates = flag !== 'append' && !flag.startsWith('r');
    this.#enter({ name: 'open', path, mutates: creates });
    let inode = creates ? this.#entry(path).inode : this.#find(path);
    if (inode && flag.includes('x')) throw systemError('EEXIST', path);
    if (inode?.kind === 'directory' && flag !== 'r') throw systemError('EISDIR', path);
    if (inode?.kind === 'file' && flag.startsWith('w')) this.#changeData(inode, { position: 0 });
    if (!inode) {
      inode = newFile(++this.#volume.lastIno, mode, this.#now());
      this.#changeEntries({ ...this.#entry(path), inode });
    }
    const readable = flag === 'r' || flag === 'append' || flag.endsWith('+');
    const access = { readable, writable: flag !== 'r', appends: flag.startsWith('a') };
    const place = path === '/' ? undefined : this.#entry(path);
    const descriptor = { inode, path, place, isUnlinked: false, offset: 0, ...access };
    this.#openFiles.add(descriptor);
    this.#descriptors.set(++this.#lastDescriptor, descriptor);
    return this.#lastDescriptor;
  }

  close(fd: number) {
    try {
      this.#enterWith(fd, 'close', false);
    } finally {
      this.#forget(fd);
    }
  }

  /** Fills `buffer` from `position` and returns the number of bytes read. */
  read(fd: number, buffer: Uint8Array, position: number) {
    const range = { start: position, end: position + buffer.length };
    const { content } = fileOf(this.#enterWith(fd, 'read', false, range), 'readable');
    const bytes = content.bytes.subarray(position, Math.min(content.size, position + buffer.length));
    buffer.set(bytes);
    return bytes.length;
  }

  /** Writes at `position`, or behind the previous write; with an append flag, always at the end. Returns the number of bytes taken. */
  write(fd: number, bytes: Uint8Array, position?: number) {
    return this.#write('write', fd, bytes, position);
  }

  /** Writes at the end, whatever the flag. */
  append(fd: number, bytes: Uint8Array) {
    return this.#write('append', fd, bytes);
  }

  ftruncate(fd: number, size: number) {
    this.#changeData(fileOf(this.#enterWith(fd, 'ftruncate', true), 'writable'), { position: size });
  }

  /** Syncs a file's bytes, or the entries of a directory opened with `'r'`. */
  fsync(fd: number) {
    const { inode } = this.#enterWith(fd, 'fsync', true);
    if (inode.kind === 'file') for (const change of inode.unsynced.splice(0)) applyData(inode.synced, change);
    else syncTransactions(this.#volume, (changes) => changes.some(({ directory }) => directory === inode));
  }

  fstat(fd: number) {
    return statsOf(this.#enterWith(fd, 'fstat', false).inode);
  }

  stat(path: string) {
    this.#enter({ name: 'stat', path, mutates: false });
    return statsOf(this.#find(path));
  }

  utimes(path: string, mtimeMs: number) {
    this.#enter({ name: 'utimes', path, mutates: true });
    this.#find(path).mtimeMs = mtimeMs;
  }

  readdir(path: string) {
    this.#enter({ name: 'readdir', path, mutates: false });
    return this.#namesIn(path).sort();
  }

  /** With `recursive`, one call for each missing level; returns the first directory made, as Node does. */
  mkdir(path: string, { recursive = false, mode = 0o777 } = {}): string | undefined {
    const parent = parentOf(path);
    const first = recursive && !this.#lookUp(parent) ? this.mkdir(parent, { recursive, mode }) : undefined;
    this.#enter({ name: 'mkdir', path, mutates: true });
    const existing = this.#lookUp(path);
    if (recursive && existing?.kind === 'directory') return first;
    if (existing) throw systemError('EEXIST', path);
    this.#changeEntries({ ...this.#entry(path), inode: newDirectory(++this.#volume.lastIno, mode, this.#now()) });
    return first ?? path;
  }

  rmdir(path: string) {
    this.#enter({ name: 'rmdir', path, mutates: true });
    if (this.#namesIn(path).length > 0) throw systemError('ENOTEMPTY', path);
    this.#changeEntries({ ...this.#entry(path), inode: undefined });
  }

  unlink(path: string) {
    this.#enter({ name: 'unlink', path, mutates: true });
    if (this.#find(path).kind === 'directory') throw systemError('EISDIR', path);
    const entry = this.#entry(path);
    for (const descriptor of this.#openFiles.at(entry)) descriptor.isUnlinked = true;
    this.#changeEntries({ ...entry, inode: undefined });
  }

  link(path: string, target: string) {
    this.#enter({ name: 'link', path, target, mutates: true });
    const inode = this.#find(path);
    if (inode.kind === 'directory') throw systemError('EPERM', path);
    if (this.#lookUp(target)) throw systemError('EEXIST', target);
    this.#changeEntries({ ...this.#entry(target), inode });
  }

  rename(path: string, target: string) {
    this.#enter({ name: 'rename', path, target, mutates: true });
    const inode = this.#find(path);
    const destination = this.#entry(target);
    const replaced = destination.inode;
    if (replaced === inode) return;
    if (inode.kind === 'directory' && !this.#volume.movesFolders) throw systemError('EXDEV', path);
    if (target.startsWith(`${path}/`)) throw systemError('EINVAL', target);
    if (replaced && replaced.kind !== inode.kind)
      throw systemError(inode.kind === 'file' ? 'EISDIR' : 'ENOTDIR', target);
    if (replaced?.kind === 'directory' && replaced.entries.size > 0) throw systemError('ENOTEMPTY', target);
    if (this.#volume.isWindows && this.#isInUse(inode, destination)) throw systemError('EPERM', path);
    const source = this.#entry(path);
    for (const descriptor of this.#openFiles.at(destination)) descriptor.isUnlinked = true;
    for (const descriptor of this.#openFiles.at(source)) if (!descriptor.isUnlinked) descriptor.place = destination;
    this.#changeEntries({ ...source, inode: undefined }, { ...destination, inode });
  }

  /** Windows neither replaces an open file nor moves a folder that holds one. */
  #isInUse(moved: Inode, destination: Place) {
    const inside = moved.kind === 'directory' ? [moved, ...Array.from(walk(moved), ([, inode]) => inode)] : [];
    const holdsOpenFile = [...this.#openFiles].some(({ place }) => place && inside.includes(place.directory));
    return holdsOpenFile || this.#openFiles.at(destination).length > 0;
  }

  #namesIn(path: string) {
    const directory = this.#directory(path);
    const lingering = this.#volume.isWindows ? this.#openFiles.unlinkedNamesIn(directory) : [];
    return [...new Set([...directory.entries.keys(), ...lingering])];
  }

  #refuseIfLingering(place: Place, path: string) {
    if (this.#openFiles.at(place).some(({ isUnlinked }) => isUnlinked)) throw systemError('EPERM', path);
  }

  #forget(fd: number) {
    this.#openFiles.delete(this.#descriptors.get(fd) as Descriptor);
    this.#descriptors.delete(fd);
  }

  #write(name: 'write' | 'append', fd: number, offered: Uint8Array, position?: number) {
    const descriptor = this.#descriptor(fd);
    const fault = this.#ask({ name, path: descriptor.path, length: offered.length, mutates: true });
    const file = fileOf(descriptor, 'writable');
    const allowed = !fault ? offered.length : fault.kind === 'kill' ? 0 : (fault.bytes ?? 0);
    const start = name === 'append' || descriptor.appends ? file.content.size : (position ?? descriptor.offset);
    const room = Math.max(0, file.content.size + this.#freeBytes() - start);
    const bytes = new Uint8Array(offered.subarray(0, Math.min(allowed, room)));
    if (bytes.length > 0) this.#changeData(file, { position: start, bytes });
    if (position === undefined) descriptor.offset = start + bytes.length;
    this.#suffer(fault, descriptor.path);
    if (room === 0 && offered.length > 0) throw systemError('ENOSPC', descriptor.path);
    return bytes.length;
  }

  #freeBytes() {
    const { capacity, root } = this.#volume;
    return capacity === Infinity ? capacity : Math.max(0, capacity - usedBytes(root, this.#openFiles));
  }

  #ask(call: Omit<Call, 'index'>) {
    const fault = this.dead ? undefined : this.hook?.(Object.assign(call, { index: this.calls }));
    if (this.dead) throw new ProcessKilled();
    this.calls++;
    return fault;
  }

  #suffer(fault: Fault | undefined, path: string) {
    if (!fault || fault.kind === 'shorten') return;
    if (fault.kind === 'fail') throw systemError(fault.code, path);
    this.kill();
    throw new ProcessKilled();
  }

  #enter(call: Omit<Call, 'index'>) {
    this.#suffer(this.#ask(call), call.path);
  }

  #enterWith(fd: number, name: string, mutates: boolean, range?: Call['range']) {
    const descriptor = this.#descriptor(fd);
    this.#enter({ name, path: descriptor.path, mutates, ...(range && { range }) });
    return descriptor;
  }

  #descriptor(fd: number) {
    if (this.dead) throw new ProcessKilled();
    const descriptor = this.#descriptors.get(fd);
    if (!descriptor) throw systemError('EBADF', `descriptor ${fd}`);
    return descriptor;
  }

  #lookUp(path: string) {
    let inode: Inode | undefined = this.#volume.root;
    for (const name of path.split('/')) {
      if (name === '' || !inode) continue;
      if (inode.kind === 'file') throw systemError('ENOTDIR', path);
      if (this.#volume.isWindows) this.#refuseIfLingering({ directory: inode, name }, path);
      inode = inode.entries.get(name);
    }
    return inode;
  }

  #find(path: string) {
    const inode = this.#lookUp(path);
    if (!inode) throw systemError('ENOENT', path);
    return inode;
  }

  #directory(path: string) {
    const inode = this.#find(path);
    if (inode.kind === 'file') throw systemError('ENOTDIR', path);
    return inode;
  }

  #entry(path: string): EntryChange {
    const directory = this.#directory(parentOf(path));
    const name = path.slice(path.lastIndexOf('/') + 1);
    if (Buffer.byteLength(name) > 255) throw systemError('ENAMETOOLONG', path);
    if (this.#volume.isWindows) this.#refuseIfLingering({ directory, name }, path);
    return { directory, name, inode: directory.entries.get(name) };
  }

  #changeEntries(...changes: EntryChange[]) {
    for (const change of changes) {
      const previous = change.directory.entries.get(change.name);
      if (previous) previous.nlink--;
      if (change.inode) change.inode.nlink++;
      applyEntry(change.directory.entries, change);
      change.directory.mtimeMs = this.#now();
    }
    this.#volume.unsynced.push(changes);
  }

  #changeData(file: File, change: DataChange) {
    applyData(file.content, change);
    file.unsynced.push(change);
    file.mtimeMs = this.#now();
  }
}

function parentOf(path: string) {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

function fileOf(descriptor: Descriptor, access: 'readable' | 'writable') {
  if (!descriptor[access]) throw systemError('EBADF', descriptor.path);
  if (descriptor.inode.kind === 'directory') throw systemError('EISDIR', descriptor.path);
  return descriptor.inode;
}

function statsOf(inode: Inode) {
  const { kind, ino, nlink, mode, mtimeMs } = inode;
  const size = kind === 'file' ? inode.content.size : 0;
  return { ino, nlink, mode, size, mtimeMs, isFile: () => kind === 'file', isDirectory: () => kind === 'directory' };
}
