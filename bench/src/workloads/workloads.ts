import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { roomFor } from '../jobs/context.js';
import type { SetReadJob } from '../jobs/set-read.js';
import type { Budget } from '../measure/phase.js';
import { formatCount, formatSize, GiB, KiB, MiB } from '../units.js';
import type { Scenario } from './scenario.js';
import type { Settings } from './settings.js';
import { traceScenarios } from './trace-scenarios.js';

interface Workload {
  summary: string;
  isDefault?: true;
  scenarios(settings: Settings): Omit<Scenario, 'workload'>[];
}

/** For the workloads that are about the index. */
const TINY_VALUE = 64;
const KEY_VALUE_STORES: ContenderId[] = ['larder', 'cacache', 'sqlite', 'lmdb'];

function budget({ count, duration }: Settings, most = Number.MAX_SAFE_INTEGER): Budget {
  return count === undefined ? { count: most, duration } : { count };
}

/** For the workloads whose calls are slow, or whose processes share a core. */
function longer(settings: Settings): Settings {
  return { ...settings, duration: 2 * settings.duration };
}

/** Unless told a count, the sets stop before they would outgrow Larder's default limits. */
function setReadJob(settings: Settings, size: number, concurrency = 1, processes = 1): SetReadJob {
  const most = Math.max(1, Math.floor(Math.min(1_000_000, (200 * MiB) / size) / processes));
  return {
    kind: 'set-read',
    size,
    sets: { ...budget(settings, most), concurrency },
    reads: { ...budget(settings), concurrency },
  };
}

function atOnce(concurrency: number): string {
  return concurrency === 1 ? 'one at a time' : `${concurrency} at once`;
}

function streamScenario(size: number, concurrency: number, freshChunks = false): Omit<Scenario, 'workload'> {
  const each = Math.ceil(size / concurrency);
  return {
    title: concurrency === 1 ? `${formatSize(size)} stream` : `${concurrency} streams of ${formatSize(each)} at once`,
    parameters: { size, concurrency },
    contenders: ['larder', 'cacache', 'floor'],
    job: { kind: 'stream', size: each, streams: concurrency, freshChunks },
    streamed: true,
  };
}

export const WORKLOADS: Record<string, Workload> = {
  'set-read': {
    summary: 'set, then read, at 1 KiB, 16 KiB, 128 KiB and 1 MiB',
    isDefault: true,
    scenarios: (settings) =>
      (settings.sizes ?? [KiB, 16 * KiB, 128 * KiB, MiB]).flatMap((size) =>
        settings.concurrency.map((concurrency) => ({
          title: `${formatSize(size)} values, ${atOnce(concurrency)}`,
          parameters: { size, concurrency },
          contenders: [...KEY_VALUE_STORES, 'floor'],
          job: setReadJob(settings, size, concurrency),
        })),
      ),
  },
  stream: {
    summary: '256 MiB streamed in and out, as one stream and as many',
    isDefault: true,
    scenarios: ({ streamSize = 256 * MiB, concurrency }) =>
      concurrency.map((count) => streamScenario(streamSize, count)),
  },
  churn: {
    summary: 'a full cache under skewed sets and reads',
    scenarios: ({ sizes = [4 * KiB], entries: chosen }) =>
      sizes.flatMap((size) =>
        (chosen ?? [Math.ceil((32 * MiB) / Math.max(size, KiB))]).map((entries) => ({
          title: `Churn of ${formatSize(size)} values in ${formatSize(entries * size)}`,
          parameters: { size, entries },
          contenders: ['larder', 'sqlite'],
          job: { kind: 'churn', size, entries },
        })),
      ),
  },
  processes: {
    summary: 'several processes on one cache, against one alone',
    scenarios: (settings) =>
      (settings.sizes ?? [KiB]).flatMap((size) =>
        [...new Set([1, settings.processes])].map((processes) => ({
          title: `${formatSize(size)} values, ${processes === 1 ? 'one process' : `${processes} processes`}`,
          parameters: { size, processes },
          contenders: KEY_VALUE_STORES,
          job: setReadJob(longer(settings), size, 1, processes),
        })),
      ),
  },
  trace: { summary: 'hit ratio on --trace, or on a generated trace', scenarios: traceScenarios },
  cold: {
    summary: 'reads with nothing in the page cache (Linux)',
    scenarios: ({ sizes = [16 * KiB], entries: chosen }) =>
      sizes.flatMap((size) =>
        (chosen ?? [Math.min(1000, Math.ceil((128 * MiB) / size))]).map((entries) => ({
          title: `Cold page cache, ${formatCount(entries)} values of ${formatSize(size)}`,
          parameters: { size, entries },
          contenders: [...KEY_VALUE_STORES, 'floor'],
          job: { kind: 'cold-read', size, entries, limits: roomFor(entries, size) },
        })),
      ),
  },
  open: {
    summary: 'opening and using 100,000 and 1,000,000 entries',
    scenarios: (settings) =>
      (settings.entries ?? [100_000, 1_000_000]).map((entries) => {
        const size = TINY_VALUE;
        return {
          title: `${formatCount(entries)} entries of ${formatSize(size)}`,
          parameters: { size, entries },
          contenders: ['larder', 'sqlite', 'lmdb', 'json-index'],
          job: { kind: 'reopen', size, entries, limits: roomFor(entries, size), pace: budget(settings) },
        };
      }),
  },
  compaction: {
    summary: 'overwriting 1,000,000 entries until the journal is compacted',
    scenarios: ({ entries: chosen = [1_000_000] }) =>
      chosen.map((entries) => ({
        title: `Compaction of ${formatCount(entries)} entries`,
        parameters: { size: TINY_VALUE, entries },
        contenders: ['larder'],
        job: { kind: 'compaction', size: TINY_VALUE, entries },
        once: true,
      })),
  },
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
  secure: {
    summary: 'SecureCache against ValueCache',
    scenarios: (settings) =>
      (settings.sizes ?? [KiB]).map((size) => ({
        title: `Encryption, ${formatSize(size)} values`,
        parameters: { size },
        contenders: ['secure-cache', 'value-cache'],
        job: setReadJob(settings, size),
      })),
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
  memory: {
    summary: 'peak memory for a 2 GiB stream and a 500 MiB HTTP body',
    scenarios({ streamSize }) {
      const size = streamSize ?? 500 * MiB;
      return [
        { ...streamScenario(streamSize ?? 2 * GiB, 1, true), contenders: ['larder', 'floor'], once: true },
        {
          title: `${formatSize(size)} HTTP body`,
          parameters: { size },
          contenders: ['larder-http', 'make-fetch-happen'],
          job: { kind: 'http', size, urls: 1, hits: { count: 1 }, streamed: true },
          streamed: true,
          once: true,
        },
      ];
    },
  },
};

export const DEFAULT_WORKLOADS = Object.keys(WORKLOADS).filter((name) => WORKLOADS[name]?.isDefault);

/** The scenarios of each chosen workload, with the chosen peers. */
export function plan(settings: Settings): Scenario[][] {
  const takesPart = (id: ContenderId): boolean => CONTENDERS[id].own === true || settings.peers.includes(id);
  return settings.workloads.map((workload) =>
    (WORKLOADS[workload] as Workload)
      .scenarios(settings)
      .map((scenario) => ({ ...scenario, workload, contenders: scenario.contenders.filter(takesPart) })),
  );
}
