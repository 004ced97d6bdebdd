import { formatCount, formatSize } from '../units.js';
import type { Workload } from './scenario.js';
import { budget, filledWith, TINY_VALUE } from './shared.js';

const MILLION = [1_000_000];

function onceOnLarder(name: string, kind: 'long-running' | 'compaction'): Workload['scenarios'] {
  return ({ entries: chosen = MILLION }) =>
    chosen.map((entries) => ({
      title: `${name} ${formatCount(entries)} entries`,
      parameters: { size: TINY_VALUE, entries },
      contenders: ['larder'],
      job: { kind, ...filledWith(entries) },
      once: true,
    }));
}

/** The workloads of one process on a cache with many entries. */
export const LARGE_CACHE_WORKLOADS: Record<string, Workload> = {
  open: {
    summary: 'opening and using 100,000 and 1,000,000 entries',
    scenarios: (settings) =>
      (settings.entries ?? [100_000, ...MILLION]).map((entries) => ({
        title: `${formatCount(entries)} entries of ${formatSize(TINY_VALUE)}`,
        parameters: { size: TINY_VALUE, entries },
        contenders: ['larder', 'sqlite', 'lmdb', 'json-index'],
        job: { kind: 'reopen', ...filledWith(entries), pace: budget(settings) },
      })),
  },
  'busy-writer': {
    summary: 'opening 1,000,000 entries after a busy writer was killed, and beside one',
    scenarios: ({ entries: chosen = MILLION, duration }) =>
      chosen.flatMap((entries) =>
        [true, false].map((killed) => ({
          title: `Opening ${formatCount(entries)} entries ${killed ? 'after a busy writer was killed' : 'beside a busy writer'}`,
          parameters: { size: TINY_VALUE, entries, condition: killed ? 'writer killed' : 'writer busy' },
          contenders: ['larder'],
          job: { kind: 'busy-writer', ...filledWith(entries), headStart: 10 * duration, killed },
        })),
      ),
  },
  'long-running': {
    summary: 'memory and event-loop delay over 1,000,000 calls on as many entries',
    scenarios: onceOnLarder('A long-running process on', 'long-running'),
  },
  compaction: {
    summary: 'overwriting 1,000,000 entries until the index is written anew',
    scenarios: onceOnLarder('Compaction of', 'compaction'),
  },
};
