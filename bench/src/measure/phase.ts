import { Durations } from './durations.js';
import { LoopWatch } from './loop-watch.js';
import { bytesWritten, peakMemory } from './process-usage.js';
import type { Sample } from './sample.js';

/** A phase stops starting operations at `count` of them or after `duration` milliseconds, whichever is first. */
export interface Budget {
  count: number;
  duration?: number;
  /** Ends the phase sooner. It is asked after every operation, with the number started so far. */
  isDone?(operations: number): boolean;
}

export interface Phase<Result> extends Budget {
  name: string;
  /** Operations in flight. Default 1. */
  concurrency?: number;
  /** Bytes of value that each operation stores. */
  storesEach?: number;
  operation(index: number): Result | Promise<Result>;
  /** Counts towards the rate, but not towards the latency. */
  check?(index: number, result: Result): void;
  /** Finishes the deferred work, inside the timing. */
  settle?(): unknown;
}

export async function measure<Result>(phase: Phase<Result>): Promise<Sample> {
  const latencies = new Durations();
  const writtenBefore = bytesWritten();
  const loop = new LoopWatch();
  const start = performance.now();
  const deadline = start + (phase.duration ?? Infinity);
  let operations = 0;

  async function lane(): Promise<void> {
    let now: number;
    do {
      const index = operations++;
      const called = performance.now();
      // Awaiting a synchronous result would put the other lanes' turns into this one's latency.
      const returned = phase.operation(index);
      const result = isThenable(returned) ? await returned : returned;
      now = performance.now();
      latencies.record(now - called);
      phase.check?.(index, result);
      const turn = loop.overdueTurn(now);
      if (turn) await turn;
    } while (operations < phase.count && now < deadline && !phase.isDone?.(operations));
  }

  try {
    const lanes: Promise<void>[] = [];
    while (lanes.length < (phase.concurrency ?? 1) && operations < phase.count) lanes.push(lane());
    await Promise.all(lanes);
    await phase.settle?.();
  } finally {
    loop.stop();
  }
  const duration = performance.now() - start;
  return {
    phase: phase.name,
    operations,
    duration,
    latencyP50: latencies.percentile(50),
    latencyP99: latencies.percentile(99),
    loopDelayP99: loop.delays.percentile(99),
    loopDelayMax: loop.delays.percentile(100),
    peakMemory: peakMemory(),
    bytesStored: operations * (phase.storesEach ?? 0),
    bytesWritten: writtenBefore === undefined ? undefined : (bytesWritten() ?? writtenBefore) - writtenBefore,
  };
}

function isThenable<Result>(value: Result | Promise<Result>): value is Promise<Result> {
  return typeof (value as Promise<Result> | undefined)?.then === 'function';
}
