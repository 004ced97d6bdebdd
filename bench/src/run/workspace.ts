import { cp, mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { syncFiles } from '../measure/files.js';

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

  remove(folder = this.root): Promise<void> {
    return rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
