// The one module that knows file names. A name that does not parse here is somebody else's, and is never deleted.
import { join, sep } from 'node:path';

/** It stands in the name of the cache's folder, where no damaged byte can change it. */
export const FORMAT_VERSION = 1;

export type ValueFileKind = 'segment' | 'blob';

/** Names one journal file, and the checkpoint of the state at its start. */
export interface Generation {
  readonly number: number;
  readonly id: number;
}

export interface JournalFolderFile extends Generation {
  readonly name: string;
  readonly kind: 'journal' | 'checkpoint' | 'unfinished';
}

const hex = (id: number): string => id.toString(16).padStart(12, '0');

export class Layout {
  /** The folder that the user named. */
  readonly directory: string;
  /** The cache's own folder inside it. */
  readonly root: string;
  readonly journals: string;
  readonly values: string;
  readonly leases: string;
  readonly backupTag: string;
  readonly upkeepLock: string;

  constructor(directory: string) {
    this.directory = directory;
    this.root = join(directory, `larder-format-${FORMAT_VERSION}`);
    this.journals = join(this.root, 'journal');
    this.values = join(this.root, 'values');
    this.leases = join(this.root, 'leases');
    this.backupTag = join(this.root, 'CACHEDIR.TAG');
    this.upkeepLock = join(this.root, 'upkeep.lock');
  }

  journal({ number, id }: Generation): string {
    return `${this.journals}${sep}${number}-${hex(id)}.journal`;
  }

  checkpoint({ number, id }: Generation): string {
    return `${this.journals}${sep}${number}-${hex(id)}.checkpoint`;
  }

  valueFile({ id, kind }: { readonly id: number; readonly kind: ValueFileKind }): string {
    return `${this.values}${sep}${hex(id)}.${kind}`;
  }

  lease(owner: string, createdAt: number, id: number): string {
    return `${this.leases}${sep}${owner}_${Math.max(0, Math.floor(createdAt))}_${hex(id)}.lease`;
  }
}

/** Where a whole file waits for its check before it takes the name `path`. */
export function stagedPath(path: string): string {
  return `${path}.staged`;
}

export function parseFormatVersion(name: string): number | undefined {
  const match = /^larder-format-(\d+)$/.exec(name);
  return match ? Number(match[1]) : undefined;
}

export function parseJournalFolderFile(name: string): JournalFolderFile | undefined {
  const match = /^(0|[1-9]\d{0,14})-([0-9a-f]{12})\.(journal|checkpoint|checkpoint\.staged(?:\.\d+)?)$/.exec(name);
  if (!match) return undefined;
  const kind = match[3] === 'journal' || match[3] === 'checkpoint' ? match[3] : 'unfinished';
  return { name, number: Number(match[1]), id: Number.parseInt(match[2] as string, 16), kind };
}

export function parseValueFileId(name: string): number | undefined {
  return /^[0-9a-f]{12}\.(segment|blob)$/.test(name) ? Number.parseInt(name, 16) : undefined;
}

export function parseLease(name: string): { owner: string; createdAt: number } | undefined {
  const match = /^(\d+-\d+-\d+)_(\d+)_[0-9a-f]{12}\.lease$/.exec(name);
  return match ? { owner: match[1] as string, createdAt: Number(match[2]) } : undefined;
}
