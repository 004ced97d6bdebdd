import { join } from 'node:path';
import { checkFits } from './arguments.js';
import { FifoCacheError, ifMissing, ignore, isDiskFull } from './errors.js';
import type { Folder } from './folder.js';
import { fileNameFor, isCacheFile, newestTickets, newTicket, parseTickets, type Ticket } from './names.js';
import type { TicketContent } from './tickets.js';
import { type Turn, Turns } from './turn.js';

/**
 * Files deleted from outside count until the next scan. Scanning once per this share of the files evicted bounds how
 * many go too early, at a cost per eviction that does not grow with the cache.
 */
const EVICTED_SHARE_PER_SCAN = 0.01;

interface Entry extends Ticket {
  size: number;
}

/** The order and the limit: every change to the published files. */
export class Queue {
  readonly #turns: Turns;
  /** By file, oldest first. Valid only inside a turn. */
  #entries = new Map<string, Entry>();
  #total = 0;
  #lastPosition = 0;
  #evictedSinceScan = 0;

  constructor(
    readonly folder: Folder,
    private readonly limit: () => number,
  ) {
    this.#turns = new Turns(folder);
  }

  /** Publishes a staged file, which must be whole and synced. */
  publish(staged: string, name: string, size: number): Promise<string> {
    const { os, tickets } = this.folder;
    const file = fileNameFor(name);
    const path = this.folder.pathOf(file);
    return this.#turns.take(async (turn) => {
      if (!turn.unbroken || this.#isScanDue(size, file)) await this.#scan(turn);
      checkFits(size, this.limit());
      const victims = this.#victims(size, file);
      const data = await turn.takeIn(staged);
      if ((await os.lstat(data)).size !== size) {
        throw new FifoCacheError(
          'ERR_DISK',
          'The file was changed from outside while it was being written. Try again.',
        );
      }
      const previous = this.#entries.has(file) ? await this.folder.statIfWhole(file) : undefined;
      const content: TicketContent = {
        name,
        size,
        replaces: previous && { size: previous.size, mtimeMs: previous.mtimeMs },
      };

      // The ticket is first, so that no file is ever without one.
      const ticket = newTicket(++this.#lastPosition, file);
      const draft = turn.scratchPath();
      await os.create(draft, JSON.stringify(content));
      await os.syncFile(draft);
      await turn.move(draft, join(tickets.path, ticket.id));
      await os.syncDirectory(tickets.path);
      await this.#discard(turn, victims);

      // This rename replaces the name's previous file and cannot be undone, so nothing after it may fail.
      await turn.move(data, path);
      const replaced = this.#entries.get(file);
      const gone = replaced ? [...victims, replaced] : victims;
      this.#forget(gone);
      this.#entries.set(file, { ...ticket, size });
      tickets.remember(ticket);
      this.#total += size;
      this.#evictedSinceScan += victims.length;
      await os.syncDirectory(this.folder.path).then(() => tickets.delete(gone), ignore);
      return path;
    });
  }

  /** Measures every file afresh, and evicts until the limit holds. */
  async trim(): Promise<void> {
    await this.#turns.take(async (turn) => {
      this.#entries.clear();
      await this.#scan(turn);
      await this.#drop(turn, this.#victims(0));
    });
  }

  /** Removes one file, or all of them, and resolves how many there were. */
  async remove(file?: string): Promise<number> {
    const removed = new Set<string>();
    try {
      await this.#turns.take(async (turn) => {
        if (!turn.unbroken || file === undefined) await this.#scan(turn);
        const entries = file === undefined ? [...this.#entries.values()] : [this.#entries.get(file) ?? []].flat();
        await this.#drop(turn, entries, removed);
      });
    } catch (error) {
      if (!isDiskFull(error)) throw error;
      // A full disk has no room even for the lock. Deleting without it is as safe as deleting from outside.
      for (const each of file === undefined ? await this.folder.files() : [file]) {
        await this.folder.os.unlink(this.folder.pathOf(each)).then(() => removed.add(each), ifMissing);
      }
      await this.folder.os.syncDirectory(this.folder.path);
      this.#evictedSinceScan = Infinity;
    }
    return removed.size;
  }

  close(): Promise<void> {
    return this.#turns.reset();
  }

  /** The oldest files that must go for `size` more bytes to fit, in place of the file that they replace. */
  #victims(size: number, replaced = ''): Entry[] {
    let excess = this.#total - (this.#entries.get(replaced)?.size ?? 0) + size - this.limit();
    const victims: Entry[] = [];
    for (const entry of this.#entries.values()) {
      if (excess <= 0) break;
      if (entry.file === replaced) continue;
      victims.push(entry);
      excess -= entry.size;
    }
    return victims;
  }

  #isScanDue(size: number, file: string): boolean {
    const { length } = this.#victims(size, file);
    return length > 0 && this.#evictedSinceScan + length >= this.#entries.size * EVICTED_SHARE_PER_SCAN;
  }

  /** Reads the queue from the disk, and mends what a crash or an outsider left. */
  async #scan(turn: Turn): Promise<void> {
    const { os } = this.folder;
    const tickets = parseTickets(await os.readdir(this.folder.tickets.path));
    const present = new Set(await os.readdir(this.folder.path));
    const current = newestTickets(tickets).filter(({ file }) => present.has(file));
    const measured = await Promise.all(current.map((ticket) => this.#measure(ticket)));
    // What was read beside another writer must be neither remembered nor acted on.
    await turn.assertHeld();

    this.#entries = new Map();
    this.#total = 0;
    this.#lastPosition = tickets.at(-1)?.position ?? 0;
    this.#evictedSinceScan = 0;
    for (const entry of measured) {
      if (!entry) continue;
      this.#entries.set(entry.file, entry);
      this.#total += entry.size;
    }

    for (const { file } of current) present.delete(file);
    for (const unticketed of present) {
      if (isCacheFile(unticketed)) await turn.discard(unticketed);
    }
    const dead = tickets.filter(({ id, file }) => this.#entries.get(file)?.id !== id);
    if (dead.length > 0) {
      // The writer that made them dead may have been killed before it synced.
      await os.syncDirectory(this.folder.tickets.path);
      await os.syncDirectory(this.folder.path);
      await this.folder.tickets.delete(dead);
    }
    await this.folder.sweep();
  }

  /** A file changes only under a new ticket, so each ticket is measured once. */
  async #measure(ticket: Ticket): Promise<Entry | undefined> {
    const known = this.#entries.get(ticket.file);
    if (known?.id === ticket.id) return known;
    const size = isCacheFile(ticket.file) ? await this.folder.sizeOf(ticket.file) : undefined;
    return size === undefined ? undefined : { ...ticket, size };
  }

  async #drop(turn: Turn, entries: Entry[], removed?: Set<string>): Promise<void> {
    await this.#discard(turn, entries, removed);
    this.#forget(entries);
    await this.folder.tickets.delete(entries);
  }

  /** Syncs even for no entries: power loss must never bring a file back beside one that took its room. */
  async #discard(turn: Turn, entries: Entry[], removed?: Set<string>): Promise<void> {
    for (const { file } of entries) {
      if (await turn.discard(file)) removed?.add(file);
    }
    await this.folder.os.syncDirectory(this.folder.path);
  }

  #forget(entries: Entry[]): void {
    for (const { file, size } of entries) {
      this.#entries.delete(file);
      this.#total -= size;
    }
  }
}
