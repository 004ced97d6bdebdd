// What a ticket says, and whether a published file is still the one that its ticket describes.
import { join } from 'node:path';
import { ifMissing, ignore } from './errors.js';
import { newestTickets, parseTickets, type Ticket } from './names.js';
import type { FileStats, Platform } from './platform/platform.js';

/** Nothing is certain of a ticket that is damaged, and version 1.0 wrote only the name. */
export interface TicketContent {
  name?: unknown;
  size?: unknown;
  /** The name's previous file. It stands under this ticket until it is replaced, and stays so if the writer dies. */
  replaces?: { size?: unknown; mtimeMs?: unknown } | undefined;
}

export function describes({ size, replaces }: TicketContent, file: FileStats): boolean {
  if (typeof size !== 'number' || size === file.size) return true;
  return replaces?.size === file.size && replaces.mtimeMs === file.mtimeMs;
}

/** The folder of tickets. It remembers which is each file's, so that a look-up seldom has to list them all. */
export class Tickets {
  #ids = new Map<string, string>();
  #listing: Promise<unknown> = Promise.resolve();
  #nextListing: Promise<Ticket[]> | undefined;

  constructor(
    private readonly os: Platform,
    readonly path: string,
  ) {}

  /** The tickets that count, oldest first, as of some time after the call. Callers that wait share one listing. */
  list(): Promise<Ticket[]> {
    this.#nextListing ??= this.#listing.then(() => {
      this.#nextListing = undefined;
      const listing = this.#list();
      this.#listing = listing.catch(ignore);
      return listing;
    });
    return this.#nextListing;
  }

  /** The last known ticket of a file. */
  idOf(file: string): string | undefined {
    return this.#ids.get(file);
  }

  /** `undefined` if the ticket is gone. */
  async read(id: string): Promise<TicketContent | undefined> {
    const text = await this.os.readText(join(this.path, id)).catch(ifMissing);
    try {
      return text === undefined ? undefined : (JSON.parse(text) ?? {});
    } catch {
      return {};
    }
  }

  remember({ file, id }: Ticket): void {
    this.#ids.set(file, id);
  }

  /** A dead ticket never comes to life again, so this needs no turn, and what fails waits for a scan. */
  async delete(tickets: Ticket[]): Promise<void> {
    for (const { file, id } of tickets) {
      if (this.#ids.get(file) === id) this.#ids.delete(file);
      await this.os.unlink(join(this.path, id)).catch(ignore);
    }
  }

  async #list(): Promise<Ticket[]> {
    const tickets = newestTickets(parseTickets((await this.os.readdir(this.path).catch(ifMissing)) ?? []));
    this.#ids = new Map(tickets.map(({ file, id }) => [file, id]));
    return tickets;
  }
}
