import type { ContenderId } from '../contenders/catalogue.js';
import { roomFor } from '../jobs/context.js';
import { formatCount, formatSize, KiB, MiB } from '../units.js';
import type { Workload } from './scenario.js';
import { budget, longer, setReadJob } from './shared.js';

function setAndRead(name: string, contenders: ContenderId[]): Workload['scenarios'] {
  return (settings) =>
    (settings.sizes ?? [KiB]).map((size) => ({
      title: `${name}, ${formatSize(size)} values`,
      parameters: { size },
      contenders,
      job: setReadJob(settings, size),
    }));
}

/** The workloads of FifoCache, and of what is built on DiskLruCache. */
export const LAYER_WORKLOADS: Record<string, Workload> = {
  fifo: {
    summary: 'FifoCache, full, with 1,000 and 10,000 files',
    scenarios: (settings) =>
      (settings.entries ?? [1000, 10_000]).map((entries) => {
        const limits = { maxSize: entries * KiB, maxEntries: entries };
        return {
          title: `FifoCache, ${formatCount(entries)} files of 1 KiB`,
          parameters: { size: KiB, entries },
          contenders: ['fifo'],
          job: { kind: 'rolling', size: KiB, entries, limits, pace: budget(longer(settings)) },
        };
      }),
  },
  keyv: {
    summary: 'Keyv over Larder, keyv-file and @keyv/sqlite, with 10,000 entries',
    scenarios: (settings) =>
      (settings.entries ?? [10_000]).map((entries) => ({
        title: `Keyv, ${formatCount(entries)} entries of 1 KiB`,
        parameters: { size: KiB, entries },
        contenders: ['keyv-larder', 'keyv-file', 'keyv-sqlite'],
        // Keyv stores bytes as base64 inside JSON.
        job: { kind: 'reopen', size: KiB, entries, limits: roomFor(entries, 2 * KiB), pace: budget(settings) },
      })),
  },
  unstorage: {
    summary: "unstorage over Larder's driver and over its own fs driver",
    scenarios: setAndRead('unstorage', ['unstorage-larder', 'unstorage-fs']),
  },
  memoize: { summary: 'memoize against ValueCache', scenarios: setAndRead('memoize', ['memoize', 'value-cache']) },
  secure: {
    summary: 'SecureCache against ValueCache',
    scenarios: setAndRead('Encryption', ['secure-cache', 'value-cache']),
  },
  http: {
    summary: 'HttpResponseCache against make-fetch-happen, on loopback',
    scenarios: (settings) =>
      (settings.sizes ?? [16 * KiB]).map((size) => ({
        title: `HTTP, ${formatSize(size)} bodies`,
        parameters: { size },
        contenders: ['larder-http', 'make-fetch-happen'],
        job: {
          kind: 'http',
          size,
          urls: Math.min(settings.count ?? 200, Math.ceil((200 * MiB) / size)),
          hits: budget(longer(settings)),
        },
      })),
  },
};
