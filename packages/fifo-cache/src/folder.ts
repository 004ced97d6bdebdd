import { dirname, join } from 'node:path';
import { FifoCacheError, hasCode, ifMissing, ignore } from './errors.js';
import {
  fileNameFor,
  isCacheFile,
  isOtherFormat,
  parseTemporaryName,
  STATE_FOLDER,
  TAG_FILE,
  temporaryName,
} from './names.js';
import type { FileStats, Platform } from './platform/platform.js';
import { describes, Tickets } from './tickets.js';
import type { CachedFile } from './types.js';

const TAG = 'Signature: 8a477f597d28d172789f06886806bc55\n# A Larder cache. Backup tools may skip this folder.\n';

/** How long a temporary file may lie untouched when there is no telling whether its writer lives. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** How often a look-up starts again because a writer replaced the file under it. */
const LOOKS = 8;

/** The cache's folder, and all that is safe to do in it without the lock. */
export class Folder {
  readonly tickets: Tickets;
  readonly staging: string;
  readonly turns: string;
  readonly lock: string;

  constructor(
    readonly os: Platform,
    readonly path: string,
  ) {
    this.tickets = new Tickets(os, join(path, STATE_FOLDER, 'tickets'));
    this.staging = join(path, STATE_FOLDER, 'staging');
    this.turns = join(path, STATE_FOLDER, 'turns');
    this.lock = join(path, STATE_FOLDER, 'lock');
  }

  /** Creates whatever is missing. */
  async prepare(): Promise<void> {
    const found = await this.os.lstat(this.path).catch(ifMissing);
    if (found && !found.isDirectory()) {
      const message = `${JSON.stringify(this.path)} is a file or a link, not a folder. Choose another subdirectory.`;
      throw new FifoCacheError('ERR_INVALID_SUBDIRECTORY', message);
    }
    const entries = await this.#entries(this.path);
    if (entries.some(isOtherFormat)) {
      const message = `${JSON.stringify(this.path)} holds a cache of a newer format. Upgrade, or choose another folder.`;
      throw new FifoCacheError('ERR_NEWER_FORMAT', message);
    }
    for (const path of [this.tickets.path, this.staging, this.turns]) await this.os.mkdir(path, { recursive: true });
    // A tag would keep anybody else's files in this folder out of their backups too.
    if (entries.every((entry) => entry === STATE_FOLDER || isCacheFile(entry))) await this.#tag().catch(ignore);
    // Any of these folders may be new, and the outer ones need not be ours to open.
    for (let path = this.tickets.path; path !== dirname(path); path = dirname(path)) {
      await this.os.syncDirectory(dirname(path)).catch(ignore);
    }
  }

  pathOf(file: string): string {
    return join(this.path, file);
  }

  /** The size of a published file, or `undefined` if it is not there. */
  async sizeOf(file: string): Promise<number | undefined> {
    return (await this.#statOf(file))?.size;
  }

  /** `undefined` unless the file is there, has a ticket, and is of the size that it was cached with. */
  async statIfWhole(file: string): Promise<FileStats | undefined> {
    let stats = await this.#statOf(file);
    for (let look = 0; stats && look < LOOKS; look++) {
      if (await this.#isDescribed(file, stats)) return stats;
      await this.tickets.list();
      const isDescribed = await this.#isDescribed(file, stats);
      if (isDescribed) return stats;
      const earlier = stats;
      stats = await this.#statOf(file);
      const isUnchanged =
        stats?.ino === earlier.ino && stats.mtimeMs === earlier.mtimeMs && stats.size === earlier.size;
      if (isUnchanged && isDescribed === false) return undefined;
    }
    return stats;
  }

  async files(): Promise<string[]> {
    return (await this.#entries(this.path)).filter(isCacheFile);
  }

  async totalSize(): Promise<number> {
    const sizes = await Promise.all((await this.files()).map((file) => this.sizeOf(file)));
    return sizes.reduce((total: number, size) => total + (size ?? 0), 0);
  }

  async list(): Promise<CachedFile[]> {
    const described = (await this.tickets.list()).map(async ({ id, file }) => {
      const ticket = (await this.tickets.read(id)) ?? {};
      const { name } = ticket;
      const stats = await this.#statOf(file);
      if (typeof name !== 'string' || fileNameFor(name) !== file || !stats) return [];
      // A file that has grown is still listed, to show what takes the room. One that was cut short is of no use.
      if (!describes(ticket, stats) && stats.size < Number(ticket.size)) return [];
      return [{ name, path: this.pathOf(file), size: stats.size }];
    });
    return (await Promise.all(described)).flat();
  }

  /** Makes an empty file for a writer to fill, and the folder again if it was deleted. */
  async stage(path: string): Promise<void> {
    await this.os.create(path, '').catch(async (error) => {
      if (!hasCode(error, 'ENOENT')) throw error;
      await this.prepare();
      await this.os.create(path, '');
    });
  }

  newStagingPath(): string {
    return join(this.staging, temporaryName(this.os.owner, 'data'));
  }

  /** Ends a turn, whoever has it. Its files go back to staging, where a writer that lives finds its own again. */
  async endTurn(turn: string): Promise<void> {
    const path = join(this.turns, turn);
    // Another user's turn is private, and empty, for the instant after it is made.
    const entries = await this.#entries(path).catch((error) => (hasCode(error, 'EACCES') ? [] : Promise.reject(error)));
    for (const entry of entries) {
      await this.os.rename(join(path, entry), join(this.staging, entry)).catch(ifMissing);
    }
    await this.os.rmdir(path).catch(ifMissing);
  }

  /** Deletes what crashes and failures left behind. Never fails: the next sweep tries again. */
  async sweep(): Promise<void> {
    await this.#forEachLeftover(this.turns, (entry) => this.endTurn(entry));
    await this.#forEachLeftover(this.staging, (entry) => this.os.unlink(join(this.staging, entry)));
  }

  async #statOf(file: string): Promise<FileStats | undefined> {
    const stats = await this.os.lstat(this.pathOf(file)).catch(ifMissing);
    return stats?.isFile() ? stats : undefined;
  }

  /** By the file's last known ticket. `undefined` if that has gone. */
  async #isDescribed(file: string, stats: FileStats): Promise<boolean | undefined> {
    const id = this.tickets.idOf(file);
    if (id === undefined) return false;
    const ticket = await this.tickets.read(id);
    return ticket && describes(ticket, stats);
  }

  async #forEachLeftover(folder: string, action: (entry: string) => Promise<void>): Promise<void> {
    for (const entry of await this.#entries(folder).catch(() => [])) {
      if (await this.#isLeftover(folder, entry).catch(ignore)) await action(entry).catch(ignore);
    }
  }

  async #isLeftover(folder: string, entry: string): Promise<boolean> {
    const temporary = parseTemporaryName(entry);
    if (!temporary) return false;
    if (temporary.kind === 'scratch') return true;
    const running = this.os.isRunning(temporary.owner);
    if (running !== undefined) return !running;
    return (await this.os.lstat(join(folder, entry))).mtimeMs < Date.now() - ABANDONED_AFTER_MS;
  }

  async #tag(): Promise<void> {
    const draft = this.newStagingPath();
    try {
      await this.os.create(draft, TAG);
      await this.os.syncFile(draft);
      await this.os.rename(draft, this.pathOf(TAG_FILE));
    } catch {
      await this.os.unlink(draft);
    }
  }

  async #entries(path: string): Promise<string[]> {
    return (await this.os.readdir(path).catch(ifMissing)) ?? [];
  }
}
