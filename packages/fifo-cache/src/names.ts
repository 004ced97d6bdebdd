// Every name that the cache gives to something on disk. These are part of the stored format.
import { createHash, randomBytes } from 'node:crypto';

export const STATE_FOLDER = '.larder-fifo-1';
export const TAG_FILE = 'CACHEDIR.TAG';

// Ranges and not Unicode properties, which change between versions of Node.
const EXTENSION = /(\.tar)?\.[\w+#~\u00c0-\u02af\u0370-\u1fff\u3040-\ud7a3-]{1,32}$/;

const digest = (text: string, length: number): string =>
  createHash('sha256').update(text, 'utf16le').digest('hex').slice(0, length);

const unique = (): string => randomBytes(8).toString('hex');

export function isOtherFormat(entry: string): boolean {
  return entry !== STATE_FOLDER && /^\.larder-fifo-\d+$/.test(entry);
}

/** A readable hint, a hash that keeps names apart, a check of the file name itself, and the extension. */
export function fileNameFor(name: string): string {
  const extension = EXTENSION.exec(name)?.[0] ?? '';
  const stem = name.slice(0, name.length - extension.length);
  const words = stem
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .match(/[A-Za-z0-9]+/g);
  const start = `${words?.join('-').slice(0, 40) ?? 'file'}-${digest(name, 32)}`;
  return start + digest(start + extension, 8) + extension;
}

/** The check tells the cache's files from lookalikes, such as the `.txt` that a converter writes beside a `.pdf`. */
export function isCacheFile(file: string): boolean {
  const [, start, check, extension = ''] = /^([A-Za-z0-9-]+-[0-9a-f]{32})([0-9a-f]{8})(\..+)?$/.exec(file) ?? [];
  return start !== undefined && check === digest(start + extension, 8);
}

/** A file's place in the queue. The ticket's content is a `TicketContent`, as JSON. */
export interface Ticket {
  /** The ticket's own file name. It is never used twice. */
  id: string;
  position: number;
  file: string;
}

export function newTicket(position: number, file: string): Ticket {
  return { id: `${position}.${unique()}.${file}.json`, position, file };
}

/** The tickets among a folder's entries, oldest first. */
export function parseTickets(entries: string[]): Ticket[] {
  const tickets: Ticket[] = [];
  for (const id of entries) {
    const [, position, file] = /^(\d{1,15})\.[0-9a-f]{16}\.([^.].*)\.json$/.exec(id) ?? [];
    if (file) tickets.push({ id, position: Number(position), file });
  }
  return tickets.sort((a, b) => a.position - b.position);
}

/** Of a file's tickets, only the newest counts. */
export function newestTickets(tickets: Ticket[]): Ticket[] {
  const newest = new Map(tickets.map((ticket) => [ticket.file, ticket]));
  return tickets.filter((ticket) => newest.get(ticket.file) === ticket);
}

/** For work in progress. Scratch is worthless outside the turn that made it. */
export function temporaryName(owner: string, kind: 'data' | 'scratch' | 'turn'): string {
  return `${owner}.${unique()}.${kind}`;
}

export function parseTemporaryName(entry: string): { owner: string; kind: string } | undefined {
  const [, owner, kind] = /^([\w-]+)\.[0-9a-f]{16}\.(data|scratch|turn)$/.exec(entry) ?? [];
  return owner && kind ? { owner, kind } : undefined;
}
