import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ContenderId } from '../contenders/catalogue.js';
import type { Adapter } from '../contenders/load-adapter.js';
import type { StoreOptions } from '../contenders/store.js';
import { MiB } from '../units.js';

/** What a job is told about the trial that it runs in. */
export interface Trial {
  contender: ContenderId;
  /** The trial's own folder. The measured cache is its subfolder `cache`. */
  folder: string;
  seed: number;
  /** Which of the trial's processes this is, from 0. */
  rank: number;
  processes: number;
  /** The address of the loopback HTTP server, for the jobs that need one. */
  origin?: string;
  /** Where to save CPU profiles, less the ending. */
  profile?: string;
}

export interface Context extends Trial {
  adapter: Adapter;
  /** Waits for the trial's other processes, and gives the number that each brought, by rank. */
  meet(value?: number): Promise<number[]>;
  /** Waits until the process of the previous rank has called `passTurn`. The first rank follows the last. */
  awaitTurn(): Promise<unknown>;
  passTurn(): void;
  /** Resolves when the trial's helper processes have died of SIGKILL. */
  killHelpers(): Promise<unknown>;
}

export type Limits = Omit<StoreOptions, 'directory'>;

/** Larder's default limits, raised if the data would not fit in them. */
export function roomFor(entries: number, size: number): Limits {
  return { maxSize: Math.max(256 * MiB, Math.ceil(1.25 * entries * size)), maxEntries: Math.max(1_000_000, entries) };
}

export function storeOptions({ folder }: Trial, limits: Limits, subfolder = 'cache'): StoreOptions {
  const directory = join(folder, subfolder);
  mkdirSync(directory, { recursive: true });
  return { directory, ...limits };
}
