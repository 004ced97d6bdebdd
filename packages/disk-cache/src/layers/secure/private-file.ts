// Small files that appear whole or not at all, also across power loss. Each is first written as a draft,
// `<path>.<digits>`. Deleting a draft stops its writer, however long that one is paused, which a lock could not do.
import { writeFile } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ignoreMissing, isMissing, systemCode } from '../../platform/errors.js';
import type { FileSystem } from '../../platform/file-system.js';
import { randomId } from '../../platform/random-id.js';

export class PrivateFile {
  readonly path: string;
  readonly #files: FileSystem;

  constructor(files: FileSystem, path: string) {
    this.#files = files;
    this.path = path;
  }

  /** Creates the file, unless it exists or `isWanted`, which is asked last, says no. */
  async create(bytes: Buffer, isWanted: () => boolean = () => true): Promise<void> {
    await this.#files.ensureFolder(dirname(this.path));
    await this.#withDraft(bytes, async (draft) => {
      if (!isWanted()) return;
      try {
        // Unlike a rename, a link never replaces. Writing in place is for file systems without links, such as FAT.
        await this.#files
          .link(draft, this.path)
          .catch((error) => (isMissing(error) ? undefined : this.#write(this.path, bytes)));
      } catch (error) {
        if (systemCode(error) !== 'EEXIST') throw error;
      }
    });
    await this.#syncFolder();
  }

  /**
   * Replaces the file, unless `confirm` rejects. Of racing callers, each deletes the others' drafts before it confirms,
   * so one either sees another's result or stops it. Resolves `false` if it was stopped.
   */
  async replace(bytes: Buffer, confirm: () => Promise<void>): Promise<boolean> {
    const isReplaced = await this.#withDraft(bytes, async (draft) => {
      await this.removeDrafts({ except: draft });
      await confirm();
      return this.#files.rename(draft, this.path).then(() => true, ignoreMissing);
    });
    if (isReplaced) await this.#syncFolder();
    return isReplaced === true;
  }

  async remove(): Promise<void> {
    await this.#files.unlink(this.path).then(() => this.#syncFolder(), ignoreMissing);
  }

  /** `minAge` spares the drafts of writers that are at work. */
  async removeDrafts({ except, minAge }: { except?: string; minAge?: number } = {}): Promise<void> {
    const prefix = `${basename(this.path)}.`;
    for (const name of (await this.#files.list(dirname(this.path)).catch(ignoreMissing)) ?? []) {
      const draft = join(dirname(this.path), name);
      if (draft === except || !name.startsWith(prefix) || !/^\d+$/.test(name.slice(prefix.length))) continue;
      const modifiedAt = (await this.#files.stat(draft).catch(ignoreMissing))?.mtimeMs ?? 0;
      if (minAge === undefined || Date.now() - modifiedAt >= minAge)
        await this.#files.unlink(draft).catch(ignoreMissing);
    }
  }

  async #withDraft<T>(bytes: Buffer, publish: (draft: string) => Promise<T>): Promise<T> {
    const draft = `${this.path}.${randomId()}`;
    try {
      await this.#write(draft, bytes);
      return await publish(draft);
    } finally {
      await this.#files.unlink(draft).catch(() => {});
    }
  }

  async #write(path: string, bytes: Buffer): Promise<void> {
    const fd = await this.#files.open(path, 'create');
    try {
      await promisify(writeFile)(fd, bytes);
      await this.#files.sync(fd);
    } finally {
      await this.#files.close(fd);
    }
  }

  #syncFolder(): Promise<void> {
    return this.#files.syncFolder(dirname(this.path));
  }
}
