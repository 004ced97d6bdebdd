// Who owns a new file or folder, and who else may use it.
import fs = require('node:fs');

import { basename, dirname, join, sep } from 'node:path';
import { systemCode } from './errors.js';
import { randomId } from './random-id.js';

/** Where a cache is, and its `mode` if it was given one. */
export interface Place {
  readonly directory?: string;
  readonly mode?: number | undefined;
}

/** What a new name gets beyond the private default. */
interface Grant {
  readonly mode: number | undefined;
  readonly owner: { uid: number; gid: number } | undefined;
}

const PRIVATE = 0o700;
const SETGID = 0o2000;
const STICKY = 0o1000;
const SHARED_WITH_GROUP = SETGID | 0o070;
const { O_RDONLY, O_WRONLY, O_CREAT, O_EXCL, O_DIRECTORY, O_NOFOLLOW = 0 } = fs.constants;
const CREATE = O_WRONLY | O_CREAT | O_EXCL;

/** From file systems without owners, modes or links, and from a root that has no rights there, as on NFS. */
const UNSUPPORTED = new Set<string | undefined>(['EPERM', 'EACCES', 'EINVAL', 'ENOSYS', 'ENOTSUP']);

/**
 * Makes files and folders. What root makes goes to the owner of the folder that it is made in, and a `mode` holds
 * whatever the umask. Both are set through descriptors, so no link is followed.
 */
export class Permissions {
  readonly #place: Place;

  constructor(place: Place) {
    this.#place = place;
  }

  /** Whether a new `path` is simply private to this user, so that any call may make it. */
  isPlain(path: string): boolean {
    if (process.platform === 'win32') return true;
    const folder = dirname(path);
    const { mode, owner } = this.#grantIn(folder, this.#isOwn(folder) ? fs.lstatSync(folder) : fs.statSync(folder));
    return mode === undefined && owner === undefined;
  }

  /** Gives a descriptor for writing. Fails if the name is taken. */
  createFile(path: string): number {
    if (this.isPlain(path)) return fs.openSync(path, CREATE, PRIVATE & 0o666);
    return this.#inFolderOf(path, (target, grant) => {
      // It gets its name last, so that neither a racing user nor a kill finds it with the wrong owner.
      const draft = draftBeside(target);
      try {
        fs.closeSync(createWith(grant, draft));
        if (!ifSupported(() => fs.linkSync(draft, target))) return createWith(grant, target);
      } finally {
        removeQuietly(fs.unlinkSync, draft);
      }
      return fs.openSync(target, O_WRONLY | O_NOFOLLOW);
    });
  }

  /** Fails if the name is taken. */
  makeFolder(path: string): void {
    if (this.isPlain(path)) fs.mkdirSync(path, PRIVATE);
    else this.#inFolderOf(path, (target, grant) => makeFolderWith(grant, target));
  }

  /** Makes a folder in an existing one, unless somebody else is quicker. */
  ensureOneFolder(path: string): void {
    try {
      if (this.isPlain(path)) fs.mkdirSync(path, PRIVATE);
      else this.#inFolderOf(path, publishFolder);
    } catch (error) {
      if (!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw error;
    }
  }

  /** The user's directory, and those above it, may well be links. The cache's own folders never are. */
  #isOwn(folder: string): boolean {
    const { directory } = this.#place;
    return directory !== undefined && folder.startsWith(directory + sep);
  }

  #grantIn(folder: string, { uid, gid, mode }: fs.Stats): Grant {
    const isFolder = (mode & fs.constants.S_IFMT) === fs.constants.S_IFDIR;
    // A sticky folder, such as /tmp, is everybody's.
    const isAnothers = isFolder && uid !== 0 && !(mode & STICKY) && process.geteuid?.() === 0;
    // A program that was not told the mode, such as the command, must not lock a group out of its cache.
    const isShared = isFolder && this.#isOwn(folder) && (mode & SHARED_WITH_GROUP) === SHARED_WITH_GROUP;
    return {
      mode: this.#place.mode ?? (isShared ? mode & 0o777 : undefined),
      owner: isAnothers ? { uid, gid } : undefined,
    };
  }

  /** Holds the folder open, so that its owner cannot swap it for a link between the look at it and the making. */
  #inFolderOf<T>(path: string, make: (target: string, grant: Grant) => T): T {
    const folder = dirname(path);
    if (process.geteuid?.() !== 0 || (this.#isOwn(folder) && fs.lstatSync(folder).isSymbolicLink())) {
      return make(path, { ...this.#grantIn(folder, fs.statSync(folder)), owner: undefined });
    }
    const fd = fs.openSync(folder, O_RDONLY | O_DIRECTORY | (this.#isOwn(folder) ? O_NOFOLLOW : 0));
    // Node has no openat. This path is Linux's equal of it.
    const held = `/proc/self/fd/${fd}`;
    try {
      return make(fs.existsSync(held) ? join(held, basename(path)) : path, this.#grantIn(folder, fs.fstatSync(fd)));
    } catch (error) {
      (error as Error).message = (error as Error).message.replaceAll(held, () => folder);
      throw error;
    } finally {
      fs.closeSync(fd);
    }
  }
}

function createWith(grant: Grant, path: string): number {
  const fd = fs.openSync(path, CREATE, PRIVATE & 0o666);
  try {
    apply(grant, fd, (grant.mode ?? PRIVATE) & 0o666);
    return fd;
  } catch (error) {
    fs.closeSync(fd);
    throw error;
  }
}

function makeFolderWith(grant: Grant, path: string): void {
  const mode = grant.mode ?? PRIVATE;
  fs.mkdirSync(path, mode);
  const fd = fs.openSync(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  try {
    // One that holds anything is not the folder just made. The setgid bit comes from the parent, and stays.
    if (fs.readdirSync(path).length === 0) apply(grant, fd, mode | (fs.fstatSync(fd).mode & SETGID));
  } finally {
    fs.closeSync(fd);
  }
}

/** Like a file, a lasting folder gets its name last. */
function publishFolder(path: string, grant: Grant): void {
  const draft = draftBeside(path);
  try {
    makeFolderWith(grant, draft);
    // A rename would replace an empty folder that another process has just begun to use.
    if (!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) fs.renameSync(draft, path);
  } finally {
    removeQuietly(fs.rmdirSync, draft);
  }
}

function apply({ owner }: Grant, fd: number, mode: number): void {
  // A needless chmod would cost a user outside the folder's group its setgid bit.
  if ((fs.fstatSync(fd).mode & 0o7777) !== mode) ifSupported(() => fs.fchmodSync(fd, mode));
  if (owner) ifSupported(() => fs.fchownSync(fd, owner.uid, owner.gid));
}

function draftBeside(path: string): string {
  return join(dirname(path), `.larder-new-${randomId()}`);
}

function ifSupported(action: () => void): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (UNSUPPORTED.has(systemCode(error))) return false;
    throw error;
  }
}

function removeQuietly(remove: (path: string) => void, path: string): void {
  try {
    remove(path);
  } catch {}
}
