import { cp, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { syncFiles } from '../measure/files.js';
import { MiB } from '../units.js';

/** The run's fresh subfolder. Nothing outside it is written or removed. */
export class Workspace {
  #folders = 0;

  private constructor(readonly root: string) {}

  static async create(directory: string): Promise<Workspace> {
    return new Workspace(await mkdtemp(join(directory, 'larder-bench-')));
  }

  /** A new folder: empty, or a copy that is on disk already, so that writing it back cannot slow the trial. */
  async newFolder(copyOf?: string): Promise<string> {
    const folder = join(this.root, `${++this.#folders}`);
    await mkdir(folder);
    if (copyOf !== undefined) {
      await cp(copyOf, folder, { recursive: true });
      await syncFiles(folder);
    }
    return folder;
  }

  /**
   * Fills this much page cache and frees it again. A virtual machine hands unused memory back to its host, and the
   * first write to it is many times slower, so a trial's rate would depend on how much the one before had written.
   */
  async primePageCache(bytes: number): Promise<void> {
    const path = join(this.root, 'primer');
    await writeFile(path, new Array<Buffer>(Math.floor(bytes / MiB)).fill(Buffer.alloc(MiB, 1)));
    await rm(path);
  }

  remove(folder = this.root): Promise<void> {
    return rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
