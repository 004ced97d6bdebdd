import { basename } from 'node:path';
import { printable, UsageError } from '../errors.js';
import { readTrace } from '../trace/read-trace.js';
import { generateTrace, type Trace } from '../trace/trace.js';
import { formatCount, formatSize, KiB } from '../units.js';
import type { Scenario } from './scenario.js';
import type { Settings, TraceLimit } from './settings.js';

export function traceScenarios(settings: Settings): Omit<Scenario, 'workload'>[] {
  const { trace: file, sizes, count = 20_000, seed, traceLimits, traceFifo } = settings;
  const size = sizes?.[0] ?? KiB;
  const trace = file === undefined ? generateTrace(count, size, seed) : readTrace(file, size);
  const name = file === undefined ? 'Generated trace' : printable(basename(file));
  return traceLimits.map((limit) => {
    assertReplayable(trace, limit, traceFifo);
    const byCount = 'entries' in limit;
    const bound = byCount ? `${formatCount(limit.entries)} entries` : formatSize(limit.bytes);
    const limits = byCount
      ? { maxEntries: limit.entries, maxSize: limit.entries * Math.max(1, trace.largestSize) }
      : { maxEntries: trace.keys.length, maxSize: limit.bytes };
    return {
      title: `${name}, ${formatCount(trace.keys.length)} requests for ${formatCount(trace.distinctKeys)} keys, cache of ${bound}`,
      parameters: byCount ? { entries: limit.entries } : { maxSize: limit.bytes },
      contenders: traceFifo ? ['larder', 'sqlite', 'fifo'] : ['larder', 'sqlite'],
      job: { kind: 'replay', trace, limits },
    };
  });
}

function assertReplayable({ sizes, largestSize }: Trace, limit: TraceLimit, withFifo: boolean): void {
  if ('bytes' in limit && limit.bytes < largestSize) {
    throw new UsageError(
      `The trace has a value of ${formatSize(largestSize)}, which a cache of ${formatSize(limit.bytes)} cannot hold. Raise --trace-limits`,
    );
  }
  if ('entries' in limit && withFifo && sizes.some((size) => size !== largestSize || size === 0)) {
    throw new UsageError(
      "FifoCache is bounded by bytes and this trace's sizes vary. Give --trace-limits a unit, as in 64MiB",
    );
  }
}
