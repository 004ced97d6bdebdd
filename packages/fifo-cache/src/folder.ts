import { dirname, join } from 'node:path';
import { FifoCacheError, hasCode, ifMissing, ignore } from './errors.js';
import {
  fileNameFor,
  isCacheFile,
  isOtherFormat,
  newestTickets,
  parseTemporaryName,
  parseTickets,
  STATE_FOLDER,
  TAG_FILE,
  temporaryName,
} from './names.js';
import type { Platform } from './platform/platform.js';
import type { CachedFile } from './types.js';

const TAG = 'Signature: 8a477f597d28d172789f06886806bc55\n# A Larder cache. Backup tools may skip this folder.\n';

/** How long a temporary file may lie untouched when there is no telling whether its writer lives. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** The cache's folder, and all that is safe to do in it without the lock. */
export class Folder {
  readonly tickets: string;
  readonly staging: string;
  readonly turns: string;
  readonly lock: string;

  constructor(
    readonly os: Platform,
    readonly path: string,
  ) {
    this.tickets = join(path, STATE_FOLDER, 'tickets');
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
    for (const path of [this.tickets, this.staging, this.turns]) await this.os.mkdir(path, { recursive: true });
    // A tag would keep anybody else's files in this folder out of their backups too.
    if (entries.every((entry) => entry === STATE_FOLDER || isCacheFile(entry))) await this.#tag().catch(ignore);
    // Any of these folders may be new, and the outer ones need not be ours to open.
    for (let path = this.tickets; path !== dirname(path); path = dirname(path)) {
      await this.os.syncDirectory(dirname(path)).catch(ignore);
    }
  }

  pathOf(file: string): string {
    return join(this.path, file);
  }

  /** The size of a published file, or `undefined` if it is not there. */
  async sizeOf(file: string): Promise<number | undefined> {
    const stats = await this.os.lstat(this.pathOf(file)).catch(ifMissing);
    return stats?.isFile() ? stats.size : undefined;
  }

  async files(): Promise<string[]> {
    return (await this.#entries(this.path)).filter(isCacheFile);
  }

  async totalSize(): Promise<number> {
    const sizes = await Promise.all((await this.files()).map((file) => this.sizeOf(file)));
    return sizes.reduce((total: number, size) => total + (size ?? 0), 0);
  }

  async list(): Promise<CachedFile[]> {
    const tickets = newestTickets(parseTickets(await this.#entries(this.tickets)));
    const described = tickets.map(async ({ id, file }) => {
      const name = nameIn(await this.os.readText(join(this.tickets, id)).catch(ifMissing));
      const size = await this.sizeOf(file);
      if (!name || fileNameFor(name) !== file || size === undefined) return [];
      return [{ name, path: this.pathOf(file), size }];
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
    for (const entry of await this.#entries(path)) {
      await this.os.rename(join(path, entry), join(this.staging, entry)).catch(ifMissing);
    }
    await this.os.rmdir(path).catch(ifMissing);
  }

  /** Deletes what crashes and failures left behind. Never fails: the next sweep tries again. */
  async sweep(): Promise<void> {
    await this.#forEachLeftover(this.turns, (entry) => this.endTurn(entry));
    await this.#forEachLeftover(this.staging, (entry) => this.os.unlink(join(this.staging, entry)));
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

function nameIn(ticket = ''): string | undefined {
  try {
    const { name } = JSON.parse(ticket);
    return typeof name === 'string' ? name : undefined;
  } catch {
    return undefined;
  }
}
