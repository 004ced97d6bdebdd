import {
  closeSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { systemCode } from '../platform/errors.js';
import { Permissions } from '../platform/permissions.js';

const NAME = /^(pending|floor)-(\d+)(?:-\w+)?$/;

/** A revalidation that is not yet recorded in the cache of tags. */
export interface Notice {
  readonly name: string;
  readonly time: number;
  /** Missing while the file is being written, and if there was no room for its text. */
  readonly tags?: string[];
  readonly durations?: { expire?: number };
}

/**
 * Small files that other servers see at once. Next answers a route handler's request without waiting for the
 * revalidations that it made, so only a synchronous write is sure to come before the client's next request.
 *
 * The floor is a file too: all that was rendered up to its time counts as revalidated. That time is in its name, so
 * it can be raised on a full disk.
 */
export class Notices {
  readonly #folder: string | undefined;
  readonly #permissions: Permissions;
  readonly #onFault: (error: unknown) => void;
  #floor = -1;

  constructor(folder: string | undefined, mode: number | undefined, onFault: (error: unknown) => void) {
    this.#folder = folder;
    this.#permissions = new Permissions({ directory: folder && dirname(folder), mode });
    this.#onFault = onFault;
  }

  post(tags: string[], durations: Notice['durations']): Notice {
    const time = Date.now();
    const name = `pending-${time}-${Math.random().toString(36).slice(2)}`;
    this.#attempt((folder) => this.#create(folder, name, JSON.stringify({ tags, durations })));
    return { name, time, tags, durations };
  }

  withdraw(name: string): void {
    this.#attempt((folder) => unlinkSync(join(folder, name)));
  }

  /** When a file last came or went, or 0 if there is no folder to look at. */
  changedAt(): number {
    try {
      return (this.#folder && statSync(this.#folder, { throwIfNoEntry: false })?.mtimeMs) || 0;
    } catch {
      return 0;
    }
  }

  read(): { floor: number; pending: Notice[] } {
    const pending: Notice[] = [];
    for (const { name, kind, time } of this.#list()) {
      if (kind === 'floor') this.#floor = Math.max(this.#floor, time);
      else this.#attempt((folder) => pending.push({ ...parse(readFileSync(join(folder, name), 'utf8')), name, time }));
    }
    return { floor: this.#floor, pending };
  }

  /** Holds for this process in any case. Gives whether it does for the others. */
  raiseFloor(time: number): boolean {
    this.#floor = Math.max(this.#floor, time);
    this.#attempt((folder) => this.#create(folder, `floor-${time}`, ''));
    return this.#keepHighestFloor() >= time;
  }

  /** For a revalidation that could not be recorded. A rename needs no room. */
  replaceWithFloor(notice: Notice, time: number): void {
    const name = `floor-${time}`;
    const isRenamed = this.#attempt((folder) => renameSync(join(folder, notice.name), join(folder, name)));
    if (!isRenamed) this.#attempt((folder) => this.#create(folder, name, ''));
    this.#keepHighestFloor();
  }

  #keepHighestFloor(): number {
    const [highest, ...lower] = this.#list()
      .filter(({ kind }) => kind === 'floor')
      .sort((a, b) => b.time - a.time);
    for (const { name } of lower) this.withdraw(name);
    return highest?.time ?? -1;
  }

  #list(): { name: string; kind: string; time: number }[] {
    const found: { name: string; kind: string; time: number }[] = [];
    this.#attempt((folder) => {
      for (const name of readdirSync(folder)) {
        const [, kind, time] = NAME.exec(name) ?? [];
        if (kind) found.push({ name, kind, time: Number(time) });
      }
    });
    return found;
  }

  #create(folder: string, name: string, text: string): void {
    this.#ensureFolder(folder);
    const fd = this.#permissions.createFile(join(folder, name));
    try {
      writeFileSync(fd, text);
    } finally {
      closeSync(fd);
    }
  }

  #ensureFolder(folder: string): void {
    if (existsSync(folder) || dirname(folder) === folder) return;
    this.#ensureFolder(dirname(folder));
    this.#permissions.ensureOneFolder(folder);
  }

  /** Gives whether it worked. A name that is missing or taken is no fault: another process was quicker. */
  #attempt(action: (folder: string) => unknown): boolean {
    if (this.#folder === undefined) return false;
    try {
      action(this.#folder);
      return true;
    } catch (error) {
      if (!['ENOENT', 'EEXIST'].includes(systemCode(error) ?? '')) this.#onFault(error);
      return false;
    }
  }
}

function parse(text: string): Pick<Notice, 'tags' | 'durations'> {
  try {
    const { tags, durations } = JSON.parse(text);
    return Array.isArray(tags) ? { tags: tags.map(String), durations } : {};
  } catch {
    return {};
  }
}
