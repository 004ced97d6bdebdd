// Small files that only their owner reads, which appear whole or not at all, also across power loss.
import { randomInt } from 'node:crypto';
import { constants, copyFile, link, mkdir, open, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';

const FILE_MODE = 0o600;
const FOLDER_MODE = 0o700;

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => (codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error)));
}

async function syncFolderOf(path: string): Promise<void> {
  // Windows cannot sync a folder.
  if (process.platform === 'win32') return;
  const folder = await open(dirname(path), 'r');
  await folder.sync().finally(() => folder.close());
}

export async function readIfPresent(path: string): Promise<Buffer | undefined> {
  return unlessMissing(readFile(path));
}

/** Creates the file unless it exists, and gives what it then holds: of several racing callers, all get the winner's. */
export async function createOnce(path: string, bytes: Buffer): Promise<Buffer> {
  await mkdir(dirname(path), { recursive: true, mode: FOLDER_MODE });
  const draft = `${path}.${randomInt(2 ** 47)}`;
  try {
    await writeFile(draft, bytes, { mode: FILE_MODE, flag: 'wx', flush: true });
    // Unlike a rename, a link never replaces. The copy is for file systems that have no links, such as FAT.
    await link(draft, path).catch(() => copyFile(draft, path, constants.COPYFILE_EXCL));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  } finally {
    await rm(draft, { force: true });
  }
  await syncFolderOf(path);
  return readFile(path);
}

export async function replace(path: string, bytes: Buffer): Promise<void> {
  await writeFileAtomic(path, bytes, { mode: FILE_MODE });
  await syncFolderOf(path);
}

/** Deletes the drafts, `<path>.<digits>`, that killed writers left. `minAge` spares those of live ones. */
export async function removeDrafts(path: string, minAge = -Infinity): Promise<void> {
  const prefix = `${basename(path)}.`;
  for (const name of (await unlessMissing(readdir(dirname(path)))) ?? []) {
    if (!name.startsWith(prefix) || !/^\d+$/.test(name.slice(prefix.length))) continue;
    const draft = join(dirname(path), name);
    const modifiedAt = (await unlessMissing(stat(draft)))?.mtimeMs;
    if (modifiedAt !== undefined && Date.now() - modifiedAt >= minAge) await rm(draft, { force: true });
  }
}
