import type { ContenderId } from '../contenders/catalogue.js';
import { roomFor } from '../jobs/context.js';
import type { Contents } from '../jobs/fill.js';
import type { SetReadJob } from '../jobs/set-read.js';
import type { Budget } from '../measure/phase.js';
import { MiB } from '../units.js';
import type { Settings } from './settings.js';

/** For the workloads that are about the index. */
export const TINY_VALUE = 64;
export const KEY_VALUE_STORES: ContenderId[] = ['larder', 'cacache', 'sqlite', 'lmdb'];

/** A filled cache with room to spare. */
export function filledWith(entries: number, size = TINY_VALUE): Contents {
  return { size, entries, limits: roomFor(entries, size) };
}

export function budget({ count, duration }: Settings, most = Number.MAX_SAFE_INTEGER): Budget {
  return count === undefined ? { count: most, duration } : { count };
}

/** For the workloads whose calls are slow, or whose processes share a core. */
export function longer(settings: Settings): Settings {
  return { ...settings, duration: 2 * settings.duration };
}

/** Unless told a count, the sets stop before they would outgrow Larder's default limits. */
export function setReadJob(settings: Settings, size: number, concurrency = 1, processes = 1): SetReadJob {
  const most = Math.max(1, Math.floor(Math.min(1_000_000, (200 * MiB) / size) / processes));
  return {
    kind: 'set-read',
    size,
    sets: { ...budget(settings, most), concurrency },
    reads: { ...budget(settings), concurrency },
  };
}
