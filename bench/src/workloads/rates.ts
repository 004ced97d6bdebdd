import type { ContenderId } from '../contenders/catalogue.js';
import { formatCount, formatSize, GiB, KiB, MiB } from '../units.js';
import type { Scenario, Workload } from './scenario.js';
import type { Settings } from './settings.js';
import { filledWith, KEY_VALUE_STORES, longer, setReadJob } from './shared.js';

const POLICIES: ContenderId[] = ['scan-resistant', 'larder'];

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

function downloadScenario(what: string, size: number, contenders: ContenderId[]): Omit<Scenario, 'workload'> {
  return {
    title: `${formatSize(size)} ${what}`,
    parameters: { size },
    contenders,
    job: { kind: 'http', size, urls: 1, hits: { count: 1 }, streamed: true },
    streamed: true,
    once: true,
  };
}

function churnScenarios(
  { sizes = [4 * KiB], entries: chosen }: Settings,
  contenders: ContenderId[],
): Omit<Scenario, 'workload'>[] {
  return sizes.flatMap((size) =>
    (chosen ?? [Math.ceil((32 * MiB) / Math.max(size, KiB))]).map((entries) => ({
      title: `Churn of ${formatSize(size)} values in ${formatSize(entries * size)}`,
      parameters: { size, entries },
      contenders,
      job: { kind: 'churn', size, entries },
    })),
  );
}

function scriptScenarios({ sizes = [MiB], count: chosen, peers }: Settings): Omit<Scenario, 'workload'>[] {
  const orders: ContenderId[][] = peers.includes('cacache')
    ? [
        ['larder', 'cacache'],
        ['cacache', 'larder'],
      ]
    : [['larder']];
  return sizes.flatMap((size) =>
    orders.map((order) => {
      const count = Math.min(chosen ?? 150, Math.ceil((200 * MiB) / size));
      const condition = order[0] === 'larder' ? 'Larder first' : 'Larder second';
      return {
        title: `A plain script, ${formatCount(count)} values of ${formatSize(size)}, ${condition}`,
        parameters: { size, condition },
        contenders: ['larder', 'cacache'],
        job: { kind: 'script', size, count, order },
      };
    }),
  );
}

/** The workloads that set and read as fast as they can. */
export const RATE_WORKLOADS: Record<string, Workload> = {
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
  script: {
    summary: '150 values of 1 MiB with Larder and cacache in one process, with no warm-up',
    scenarios: scriptScenarios,
  },
  churn: {
    summary: 'a full cache under skewed sets and reads',
    scenarios: (settings) => churnScenarios(settings, ['larder', 'sqlite']),
  },
  policy: {
    summary: 'the rates of the scan-resistant policy against those of LRU',
    scenarios: (settings) => [
      ...(settings.sizes ?? [KiB]).map((size) => ({
        title: `Both policies, ${formatSize(size)} values`,
        parameters: { size },
        contenders: POLICIES,
        job: setReadJob(longer(settings), size),
      })),
      ...churnScenarios(settings, POLICIES).map((scenario) => ({
        ...scenario,
        title: `${scenario.title}, both policies`,
      })),
    ],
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
  cold: {
    summary: 'reads with nothing in the page cache (Linux)',
    scenarios: ({ sizes = [16 * KiB], entries: chosen }) =>
      sizes.flatMap((size) =>
        (chosen ?? [Math.min(1000, Math.ceil((128 * MiB) / size))]).map((entries) => ({
          title: `Cold page cache, ${formatCount(entries)} values of ${formatSize(size)}`,
          parameters: { size, entries },
          contenders: [...KEY_VALUE_STORES, 'floor'],
          job: { kind: 'cold-read', ...filledWith(entries, size) },
        })),
      ),
  },
  memory: {
    summary: 'peak memory for a 2 GiB stream, a 500 MiB HTTP body and a 1 GiB getOrSet',
    scenarios: ({ streamSize }) => [
      { ...streamScenario(streamSize ?? 2 * GiB, 1, true), contenders: ['larder', 'floor'], once: true },
      downloadScenario('HTTP body', streamSize ?? 500 * MiB, ['larder-http', 'make-fetch-happen']),
      downloadScenario('download through getOrSet', streamSize ?? GiB, ['get-or-set']),
    ],
  },
};
