import type { ShortRunsJob } from '../jobs/short-runs.js';
import { formatCount, formatSize, KiB } from '../units.js';
import type { Parameters, Scenario, Workload } from './scenario.js';
import type { Settings } from './settings.js';
import { filledWith, KEY_VALUE_STORES, TINY_VALUE } from './shared.js';

const SIZES = [1000, 100_000, 1_000_000];
const QUICK_SIZES = [1000, 100_000];
/** Just past the size from which Larder gives each value a file of its own. */
const LARGE_VALUE = 129 * KiB;
const LARGE_FILES = 20_000;

function onLarder(
  { runs }: Settings,
  entries: number,
  condition?: Parameters['condition'],
): Omit<Scenario, 'workload'> {
  const size = condition === 'large files' ? LARGE_VALUE : TINY_VALUE;
  const full = condition === 'full';
  const unclosed = condition === 'unclosed';
  const job: ShortRunsJob = { kind: 'short-runs', ...filledWith(entries, size), runs, full, unclosed };
  const contents = `${formatCount(entries)} entries of ${formatSize(size)}`;
  return {
    title: `Short runs, ${contents}${full ? ', in a full cache' : ''}${unclosed ? ', without close()' : ''}`,
    parameters: { size, entries, condition },
    contenders: ['larder'],
    job,
    // The runs in a row are its repeats.
    once: true,
  };
}

/** The workloads of whole new processes. Each has the scenarios that its own are compared with. */
export const SHORT_RUN_WORKLOADS: Record<string, Workload> = {
  'short-runs': {
    summary: 'new processes that load, open, read 20 values, set 2 and close',
    isDefault: true,
    scenarios: (settings) =>
      (settings.entries ?? (settings.quick ? QUICK_SIZES : SIZES)).map((entries) => ({
        ...onLarder(settings, entries),
        contenders: KEY_VALUE_STORES,
        fillLimits: { cacache: settings.quick ? 10_000 : 100_000 },
      })),
  },
  'short-runs-cases': {
    summary: 'the same in a full cache, without close(), and on 20,000 large files',
    scenarios(settings) {
      const sizes = settings.entries ?? SIZES;
      const conditions = [undefined, 'full', 'unclosed'] as const;
      return [
        ...sizes.flatMap((entries) => conditions.map((condition) => onLarder(settings, entries, condition))),
        onLarder(settings, Math.min(LARGE_FILES, Math.max(...sizes)), 'large files'),
      ];
    },
  },
  'short-runs-10m': {
    summary: 'the same on 10,000,000 entries, against a tenth of them',
    scenarios(settings) {
      const most = Math.max(10, ...(settings.entries ?? [10_000_000]));
      return [Math.floor(most / 10), most].map((entries) => onLarder(settings, entries));
    },
  },
};
