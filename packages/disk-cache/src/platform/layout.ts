// The one module that knows file names. A name that does not parse here is somebody else's, and is never deleted.
import { join, sep } from 'node:path';

/** It stands in the name of the cache's folder, where no damaged byte can change it. */
export const FORMAT_VERSION = 2;

export type ValueFileKind = 'segment' | 'blob';

/** Names a journal file. A table is named by the number of the journal it was written for, and an id of its own. */
export interface Generation {
  readonly number: number;
  readonly id: number;
}

export interface NumberedFile extends Generation {
  readonly name: string;
  readonly kind: 'journal' | 'checkpoint' | 'table' | 'dead' | 'unfinished';
}

/** The paths of one format's folder. */
export interface Folders {
  readonly root: string;
  readonly journals: string;
  readonly values: string;
  readonly leases: string;
  readonly backupTag: string;
  readonly lock: string;
}

const hex = (id: number): string => id.toString(16).padStart(12, '0');

export class Layout implements Folders {
  /** The folder that the user named. */
  readonly directory: string;
  /** The cache's own folder inside it. */
  readonly root: string;
  readonly journals: string;
  readonly tables: string;
  readonly values: string;
  readonly leases: string;
  readonly backupTag: string;
  readonly lock: string;
  readonly format1: Folders;
  /** Where the migration puts format 1's journal folder. */
  readonly format1Journals: string;
  /** Where values are read from: `values`, except in a format 1 cache that has not been migrated. */
  valuesInUse: string;

  constructor(directory: string) {
    const folders = foldersOf(directory, FORMAT_VERSION);
    this.directory = directory;
    this.root = folders.root;
    this.journals = folders.journals;
    this.tables = `${this.root}${sep}tables`;
    this.values = this.valuesInUse = folders.values;
    this.leases = folders.leases;
    this.backupTag = folders.backupTag;
    this.lock = folders.lock;
    this.format1 = foldersOf(directory, 1);
    this.format1Journals = `${this.root}${sep}journal-1`;
  }

  journal({ number, id }: Generation): string {
    return `${this.journals}${sep}${number}-${hex(id)}.journal`;
  }

  /** Where a new journal waits until it is certain to be wanted. */
  stagedJournal(generation: Generation): string {
    return `${this.journal(generation)}.staged`;
  }

  table({ number, id }: Generation): string {
    return `${this.tables}${sep}${number}-${hex(id)}.table`;
  }

  deadRows({ number, id }: Generation): string {
    return `${this.tables}${sep}${number}-${hex(id)}.dead`;
  }

  valueFile({ id, kind }: { readonly id: number; readonly kind: ValueFileKind }, folder = this.valuesInUse): string {
    return `${folder}${sep}${hex(id)}.${kind}`;
  }

  lease(owner: string, createdAt: number, id: number, folder: string = this.leases): string {
    return `${folder}${sep}${owner}_${Math.max(0, Math.floor(createdAt))}_${hex(id)}.lease`;
  }
}

function foldersOf(directory: string, version: number): Folders {
  const root = join(directory, `larder-format-${version}`);
  return {
    root,
    journals: `${root}${sep}journal`,
    values: `${root}${sep}values`,
    leases: `${root}${sep}leases`,
    backupTag: `${root}${sep}CACHEDIR.TAG`,
    lock: `${root}${sep}upkeep.lock`,
  };
}

export function compareGenerations(a: Generation, b: Generation): number {
  return a.number - b.number || a.id - b.id;
}

export function parseFormatVersion(name: string): number | undefined {
  const match = /^larder-format-(\d+)$/.exec(name);
  return match ? Number(match[1]) : undefined;
}

export function parseJournalFile(name: string): NumberedFile | undefined {
  return parseNumbered(name, /^(0|[1-9]\d{0,14})-([0-9a-f]{12})\.(?:(journal)|journal\.staged)$/);
}

export function parseTableFile(name: string): NumberedFile | undefined {
  return parseNumbered(name, /^(0|[1-9]\d{0,14})-([0-9a-f]{12})\.(?:(table|dead)|dead\.\d+)$/);
}

export function parseFormat1JournalFile(name: string): NumberedFile | undefined {
  return parseNumbered(
    name,
    /^(0|[1-9]\d{0,14})-([0-9a-f]{12})\.(?:(journal|checkpoint)|checkpoint\.staged(?:\.\d+)?)$/,
  );
}

export function parseValueFile(name: string): { id: number; kind: ValueFileKind } | undefined {
  const kind = /^[0-9a-f]{12}\.(segment|blob)$/.exec(name)?.[1] as ValueFileKind | undefined;
  return kind && { id: Number.parseInt(name, 16), kind };
}

export function parseLease(name: string): { owner: string; createdAt: number } | undefined {
  const match = /^(\d+-\d+-\d+)_(\d+)_[0-9a-f]{12}\.lease$/.exec(name);
  return match ? { owner: match[1] as string, createdAt: Number(match[2]) } : undefined;
}

function parseNumbered(name: string, pattern: RegExp): NumberedFile | undefined {
  const match = pattern.exec(name);
  if (!match) return undefined;
  const kind = (match[3] ?? 'unfinished') as NumberedFile['kind'];
  return { name, number: Number(match[1]), id: Number.parseInt(match[2] as string, 16), kind };
}
