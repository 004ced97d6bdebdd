// Plain data only, so that structuredClone copies a whole disk.

interface Attributes {
  ino: number;
  nlink: number;
  mode: number;
  mtimeMs: number;
}

/** `bytes` has spare room behind `size`, always zeroed. */
export interface Content {
  bytes: Uint8Array;
  size: number;
}

/** A write, or without `bytes` a truncation. */
export interface DataChange {
  position: number;
  bytes?: Uint8Array;
}

export interface File extends Attributes {
  kind: 'file';
  content: Content;
  synced: Content;
  unsynced: DataChange[];
}

export interface Directory extends Attributes {
  kind: 'directory';
  entries: Map<string, Inode>;
  synced: Map<string, Inode>;
}

export type Inode = File | Directory;

/** A name that gets an inode, or loses it. */
export interface EntryChange {
  directory: Directory;
  name: string;
  inode?: Inode;
}

/** The entries changed by one call. They reach stable storage together, which makes `rename` atomic. */
export type Transaction = EntryChange[];

export interface Volume {
  root: Directory;
  lastIno: number;
  unsynced: Transaction[];
  isWindows: boolean;
  movesFolders: boolean;
  /** The bytes that files may hold together. */
  capacity: number;
}

export function newFile(ino: number, mode: number, mtimeMs: number): File {
  const empty = () => ({ bytes: new Uint8Array(0), size: 0 });
  return { kind: 'file', ino, nlink: 0, mode, mtimeMs, content: empty(), synced: empty(), unsynced: [] };
}

export function newDirectory(ino: number, mode: number, mtimeMs: number): Directory {
  return { kind: 'directory', ino, nlink: 0, mode, mtimeMs, entries: new Map(), synced: new Map() };
}

export function applyData(content: Content, { position, bytes }: DataChange) {
  const end = position + (bytes?.length ?? 0);
  if (end > content.bytes.length) {
    const grown = new Uint8Array(Math.max(end, content.bytes.length * 2));
    grown.set(content.bytes);
    content.bytes = grown;
  }
  if (bytes) content.bytes.set(bytes, position);
  else content.bytes.fill(0, position);
  content.size = bytes ? Math.max(content.size, end) : end;
}

export function applyEntry(entries: Map<string, Inode>, { name, inode }: EntryChange) {
  if (inode) entries.set(name, inode);
  else entries.delete(name);
}

/** Makes the chosen transactions durable, with the earlier ones on the same names: one name's history is never reordered. */
export function syncTransactions(volume: Volume, isChosen: (transaction: Transaction) => boolean) {
  const needed = new Set<string>();
  const durable = new Set<Transaction>();
  for (const transaction of volume.unsynced.toReversed()) {
    const names = transaction.map(({ directory, name }) => `${directory.ino}/${name}`);
    if (!isChosen(transaction) && !names.some((name) => needed.has(name))) continue;
    durable.add(transaction);
    for (const name of names) needed.add(name);
  }
  for (const change of [...durable].reverse().flat()) applyEntry(change.directory.synced, change);
  volume.unsynced = volume.unsynced.filter((transaction) => !durable.has(transaction));
}

/** The bytes in all files that have a name or are open. Links to one file count once. */
export function usedBytes(root: Directory, openFiles: Iterable<{ inode: Inode }>) {
  const inodes = new Set(Array.from(openFiles, ({ inode }) => inode));
  for (const [, inode] of walk(root)) inodes.add(inode);
  return [...inodes].reduce((sum, inode) => sum + (inode.kind === 'file' ? inode.content.size : 0), 0);
}

/** Every path below a directory, parents first. A directory's entries are read after it is yielded. */
export function* walk(directory: Directory, prefix = ''): Generator<[string, Inode]> {
  for (const [name, inode] of directory.entries) {
    yield [`${prefix}/${name}`, inode];
    if (inode.kind === 'directory') yield* walk(inode, `${prefix}/${name}`);
  }
}
