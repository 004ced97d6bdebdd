// Makes files and folders. What root makes goes to the owner of the folder that it is made in, and a `mode` holds
// whatever the umask. Both are set through descriptors, so no link is followed.
import { randomUUID } from 'node:crypto';
import { constants, existsSync, type Stats } from 'node:fs';
import { type FileHandle, lstat, mkdir, open, readdir, rename, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { hasCode, ifMissing, ignore } from '../errors.js';

/** Where a cache is, and its `mode` if it was given one. */
export interface Place {
  readonly directory?: string;
  readonly mode?: number | undefined;
}

/** What a new name gets beyond the private default. */
interface Grant {
  mode?: number | undefined;
  owner?: Stats | undefined;
}

const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW } = constants;
const SETGID = 0o2000;
const STICKY = 0o1000;
const SHARED_WITH_GROUP = SETGID | 0o070;

/** Fails if the name is taken. */
export function createFile(place: Place, path: string, text: string): Promise<void> {
  return withGrant(place, path, async (target, grant) => {
    const file = await open(target, 'wx', 0o600);
    try {
      if (grant) await apply(grant, file, 0o666);
      await file.writeFile(text);
    } finally {
      await file.close();
    }
  });
}

/** Fails if the name is taken. */
export function makeFolder(place: Place, path: string): Promise<void> {
  return withGrant(place, path, makeFolderWith);
}

/** Makes a folder and its parents, where they are missing. */
export async function ensureFolder(place: Place, path: string): Promise<void> {
  const exists = async (): Promise<boolean | undefined> => (await stat(path).catch(ifMissing))?.isDirectory();
  if (await exists()) return;
  if (dirname(path) !== path) await ensureFolder(place, dirname(path));
  const made = withGrant(place, path, async (target, grant) => {
    if (!grant) return makeFolderWith(target, grant);
    // It gets its name last, so that neither a racing user nor a kill finds it with the wrong owner.
    const draft = join(dirname(target), `.larder-new-${randomUUID()}`);
    try {
      await makeFolderWith(draft, grant);
      if (!(await exists())) await rename(draft, target);
    } finally {
      await rmdir(draft).catch(ignore);
    }
  });
  await made.catch(async (error) => {
    if (!(await exists())) throw error;
  });
}

async function makeFolderWith(path: string, grant: Grant | undefined): Promise<void> {
  await mkdir(path, grant?.mode ?? 0o700);
  if (!grant) return;
  const folder = await open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  try {
    // One that holds anything is not the folder just made.
    if ((await readdir(path)).length === 0) await apply(grant, folder, 0o2777);
  } finally {
    await folder.close();
  }
}

async function withGrant(
  place: Place,
  path: string,
  make: (path: string, grant?: Grant) => Promise<void>,
): Promise<void> {
  if (process.platform === 'win32') return make(path);
  const folder = dirname(path);
  // The user's directory, and those above it, may well be links. The cache's own folders are not.
  const isOwn = place.directory !== undefined && folder.startsWith(place.directory + sep);
  const stats = await (isOwn ? lstat : stat)(folder);
  // A program that was not told the mode must not lock a group out of its cache.
  const isShared = isOwn && (stats.mode & SHARED_WITH_GROUP) === SHARED_WITH_GROUP;
  const mode = place.mode ?? (isShared ? stats.mode & 0o777 : undefined);
  if (!isAnothers(stats)) return make(path, mode === undefined ? undefined : { mode });

  // Held open, so that its owner cannot swap it for a link now. The path through /proc is Linux's equal of openat.
  const held = await open(folder, O_RDONLY | O_DIRECTORY | (isOwn ? O_NOFOLLOW : 0));
  try {
    const [owner, alias] = [await held.stat(), `/proc/self/fd/${held.fd}`];
    await make(existsSync(alias) ? join(alias, basename(path)) : path, { mode, owner });
  } finally {
    await held.close();
  }
}

/** Whether this is root in a folder of another user. A sticky folder, such as /tmp, is everybody's. */
function isAnothers(folder: Stats): boolean {
  return folder.isDirectory() && folder.uid !== 0 && !(folder.mode & STICKY) && process.geteuid?.() === 0;
}

async function apply({ mode = 0o700, owner }: Grant, made: FileHandle, mask: number): Promise<void> {
  const current = (await made.stat()).mode & 0o7777;
  // A folder's setgid bit comes from its parent, and stays.
  const wanted = (mode | (current & SETGID)) & mask;
  if (current !== wanted) await made.chmod(wanted).catch(ifUnsupported);
  if (owner) await made.chown(owner.uid, owner.gid).catch(ifUnsupported);
}

/** Some file systems have no owners or modes, and on NFS root may have no rights. */
function ifUnsupported(error: unknown): void {
  if (!hasCode(error, 'EPERM', 'EACCES', 'EINVAL', 'ENOSYS', 'ENOTSUP')) throw error;
}
