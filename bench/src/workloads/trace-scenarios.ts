import { basename } from 'node:path';
import type { ContenderId } from '../contenders/catalogue.js';
import { printable, UsageError } from '../errors.js';
import { readTrace } from '../trace/read-trace.js';
import { generateTrace, type Trace } from '../trace/trace.js';
import { formatCount, formatSize, GiB, KiB } from '../units.js';
import { describeLimit, describeSharing, type Scenario } from './scenario.js';
import type { Settings, TraceLimit } from './settings.js';

const USUAL_ENTRIES = [500, 2000];
const POLICIES: ContenderId[] = ['larder', 'scan-resistant'];

export function traceScenarios(settings: Settings): Omit<Scenario, 'workload'>[] {
  const { trace: file, sizes, count = 20_000, seed, traceLimits, traceFifo, traceRuns, traceProcesses } = settings;
  const size = sizes?.[0] ?? KiB;
  const trace = file === undefined ? generateTrace(count, size, seed) : readTrace(file, size);
  const name = file === undefined ? 'Generated trace' : printable(basename(file));
  const subject = `${name}, ${formatCount(trace.keys.length)} requests for ${formatCount(trace.distinctKeys)} keys`;
  assertDivisible(trace, '--trace-runs', traceRuns);
  assertDivisible(trace, '--trace-processes', traceProcesses);

  function scenario(limit: TraceLimit, contenders: ContenderId[], sharing: { runs?: number; processes?: number } = {}) {
    const parameters = { ...('entries' in limit ? limit : { maxSize: limit.bytes }), ...sharing };
    const limits =
      'entries' in limit
        ? { maxEntries: limit.entries, maxSize: limit.entries * Math.max(1, trace.largestSize) }
        : { maxEntries: trace.keys.length, maxSize: limit.bytes };
    return {
      title: [subject, `cache of ${describeLimit(parameters)}`, describeSharing(parameters)].filter(Boolean).join(', '),
      trace: subject,
      parameters,
      contenders,
      job: { kind: 'replay', trace, limits, runs: sharing.runs } as const,
      once: !settings.repeatTrace,
    };
  }

  const chosen = (traceLimits ?? USUAL_ENTRIES.map((entries) => ({ entries }))).flatMap((limit) => {
    assertReplayable(trace, limit, traceFifo);
    return [
      scenario(limit, [...POLICIES, 'sqlite', ...(traceFifo ? (['fifo'] as const) : [])]),
      ...(traceRuns ? [scenario(limit, POLICIES, { runs: traceRuns })] : []),
      ...(traceProcesses ? [scenario(limit, POLICIES, { processes: traceProcesses })] : []),
    ];
  });
  const further = traceLimits ? [] : entriesForChart(trace).filter((entries) => !USUAL_ENTRIES.includes(entries));
  return [...chosen, ...further.map((entries) => scenario({ entries }, POLICIES))];
}

/** Round numbers from a hundredth to a half of the trace's keys, for caches of up to about 1 GiB. */
function entriesForChart({ distinctKeys, sizes }: Trace): number[] {
  const meanSize = sizes.reduce((total, size) => total + size, 0) / sizes.length;
  const round = Array.from({ length: 8 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();
  return round.filter(
    (entries) => entries >= distinctKeys / 100 && entries <= Math.min(distinctKeys / 2, GiB / meanSize),
  );
}

function assertDivisible({ keys }: Trace, flag: string, parts = 1): void {
  if (parts > keys.length)
    throw new UsageError(`${flag} is more than the trace's ${formatCount(keys.length)} requests`);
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
