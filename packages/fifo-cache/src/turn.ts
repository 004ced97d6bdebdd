// A lock cannot stop a holder that was paused, lost it, and then carries on. A turn can.
//
// A turn is a folder. Its holder changes the cache only by renaming files into and out of that folder, and a writer
// begins by removing every turn but its own. From then on each rename of an earlier holder fails with ENOENT.
// Writers make their own folder before they look for others, so of two that race, at least one sees the other.
import { basename, join } from 'node:path';
import pLimit from 'p-limit';
import { hasCode, ifMissing, ignore } from './errors.js';
import type { Folder } from './folder.js';
import { parseTemporaryName, temporaryName } from './names.js';

const ATTEMPTS = 8;

/** A turn or folder that was taken away, a turn in use while it is ended, and Windows' passing refusals. */
const WORTH_RETRYING = ['ENOENT', 'ENOTEMPTY', 'EEXIST', 'EPERM', 'EBUSY'];

export class Turn {
  readonly #moves: [from: string, to: string][] = [];
  readonly #discarded: string[] = [];

  constructor(
    private readonly folder: Folder,
    private readonly path: string,
    /** True if no other writer has been at work since this instance's last turn. */
    readonly unbroken: boolean,
  ) {}

  scratchPath(): string {
    return join(this.path, temporaryName(this.folder.os.owner, 'scratch'));
  }

  /** Brings a staged file into the turn, and resolves its path there. */
  async takeIn(staged: string): Promise<string> {
    const path = join(this.path, basename(staged));
    await this.move(staged, path);
    return path;
  }

  /** One of the two paths must be inside the turn. */
  async move(from: string, to: string): Promise<void> {
    await this.folder.os.rename(from, to);
    this.#moves.push([from, to]);
  }

  /** Takes a published file out of the cache. Resolves false if it was not there. */
  async discard(file: string): Promise<boolean> {
    const scratch = this.scratchPath();
    try {
      await this.move(this.folder.pathOf(file), scratch);
    } catch (error) {
      ifMissing(error);
      await this.assertHeld();
      return false;
    }
    this.#discarded.push(scratch);
    return true;
  }

  /** Nobody else makes this folder, so if it is still there, the turn was never lost. */
  async assertHeld(): Promise<void> {
    await this.folder.os.lstat(this.path);
  }

  async undo(): Promise<void> {
    for (const [from, to] of this.#moves.toReversed()) await this.folder.os.rename(to, from).catch(ignore);
  }

  async deleteDiscarded(): Promise<void> {
    for (const path of this.#discarded) await this.folder.os.unlink(path);
  }
}

/** Gives one instance its turns: one at a time, under the lock, undone on failure, and again if they are lost. */
export class Turns {
  readonly #oneAtATime = pLimit(1);
  #name: string;
  /** The folder of tickets as the last turn left it. */
  #lastStamp: string | undefined;

  constructor(private readonly folder: Folder) {
    this.#name = temporaryName(folder.os.owner, 'turn');
  }

  take<T>(work: (turn: Turn) => Promise<T>): Promise<T> {
    return this.#oneAtATime(async () => {
      for (let attempt = 1; ; attempt++) {
        try {
          if (attempt > 1) await this.folder.prepare();
          const release = await this.folder.os.lock(this.folder.lock);
          return await this.#attempt(work).finally(() => release().catch(ignore));
        } catch (error) {
          if (attempt === ATTEMPTS || !hasCode(error, ...WORTH_RETRYING)) throw error;
          await this.folder.os.sleep(2 ** attempt);
        }
      }
    });
  }

  /** Cleans up, and sees to it that the next turn is not an unbroken one. */
  async reset(): Promise<void> {
    const name = this.#name;
    this.#name = temporaryName(this.folder.os.owner, 'turn');
    await this.folder.endTurn(name).catch(ignore);
    await this.folder.sweep();
  }

  async #attempt<T>(work: (turn: Turn) => Promise<T>): Promise<T> {
    let turn: Turn | undefined;
    try {
      turn = await this.#begin();
      const result = await work(turn);
      this.#lastStamp = await this.#stamp().catch(ignore);
      await turn.deleteDiscarded().catch(() => this.reset());
      return result;
    } catch (error) {
      await turn?.undo();
      await this.reset();
      throw error;
    }
  }

  async #begin(): Promise<Turn> {
    const { os, turns } = this.folder;
    const name = this.#name;
    // The folder stays between turns. Finding it still there proves that nobody else has had one.
    let unbroken = false;
    await os.mkdir(join(turns, name)).catch((error) => {
      if (!hasCode(error, 'EEXIST')) throw error;
      unbroken = true;
    });
    for (const other of await os.readdir(turns)) {
      if (other !== name && parseTemporaryName(other)) await this.folder.endTurn(other);
    }
    // A copy of the cache that was put in its place has this turn's folder too.
    unbroken &&= (await this.#stamp()) === this.#lastStamp;
    return new Turn(this.folder, join(turns, name), unbroken);
  }

  async #stamp(): Promise<string> {
    const { ino, mtimeMs } = await this.folder.os.lstat(this.folder.tickets.path);
    return `${ino} ${mtimeMs}`;
  }
}
