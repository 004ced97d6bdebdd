import { readdir, stat } from 'node:fs/promises';
import { join, relative } from 'node:path';

export interface SourceFile {
  /** The path below the folder, which is also its key. */
  readonly key: string;
  readonly size: number;
}

/** The regular files below `folder`. Links are not followed, and what cannot be listed is left out. */
export async function findSourceFiles(folder: string): Promise<SourceFile[]> {
  const files: SourceFile[] = [];
  const folders = [folder];
  for (const current of folders) {
    for (const entry of await readdir(current, { withFileTypes: true }).catch(() => [])) {
      const path = join(current, entry.name);
      if (entry.isDirectory()) folders.push(path);
      const stats = entry.isFile() ? await stat(path).catch(() => undefined) : undefined;
      if (stats) files.push({ key: relative(folder, path), size: stats.size });
    }
  }
  return files;
}

export function totalSize(files: readonly SourceFile[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/** A third of the files' size, up to 1 GiB. A few giants count as ordinary files, or nothing else would be evicted. */
export function cacheSizeFor(files: readonly SourceFile[]): number {
  const sizes = files.flatMap(({ size }) => size || []).sort((a, b) => a - b);
  const ordinary = sizes[Math.floor(0.99 * sizes.length)] ?? 0;
  return Math.min(2 ** 30, Math.ceil(sizes.reduce((sum, size) => sum + Math.min(size, ordinary), 0) / 3));
}
