// One short run. It loads as little as it can, since a module that it loaded would be free for the contender.
import { readFileSync, writeSync } from 'node:fs';
import type { ContenderId } from '../contenders/catalogue.js';
import { loadAdapter } from '../contenders/load-adapter.js';
import type { StoreOptions } from '../contenders/store.js';
import { peakMemory } from '../measure/process-usage.js';

export interface ShortRun {
  contender: ContenderId;
  options: StoreOptions;
  reads: string[];
  sets: string[];
  /** The values of the reads and then those of the sets, each of `size` bytes. */
  valuesFile: string;
  size: number;
  close: boolean;
}

export interface Timings {
  loadTime: number;
  openTime: number;
  callTime: number;
  /** Up to the exit, so that work which is left running counts. */
  closeTime: number;
  peakMemory: number;
}

export type ShortRunResult = Timings | { failure: string };

let lapStart = 0;

/** Not `performance.now()`, which loads a module. */
function lap(): number {
  const previous = lapStart;
  lapStart = 1000 * process.uptime();
  return lapStart - previous;
}

function report(result: ShortRunResult): void {
  writeSync(1, JSON.stringify(result));
}

async function run({ contender, options, reads, sets, valuesFile, size, close }: ShortRun): Promise<void> {
  const values = readFileSync(valuesFile);
  let position = 0;
  function nextValue(): Buffer {
    position += size;
    return values.subarray(position - size, position);
  }

  lap();
  const adapter = loadAdapter(contender);
  const loadTime = lap();
  const store = await adapter.open(options);
  const openTime = lap();
  for (const key of reads) {
    const value = await store.get(key);
    if (value === undefined) throw new Error('A value was stored, but reading it missed');
    if (!nextValue().equals(value)) throw new Error('A value was read back with other bytes');
  }
  for (const key of sets) {
    if ((await store.set(key, nextValue())) === false) throw new Error('A write was refused');
  }
  const callTime = lap();
  if (close) await store.close?.();
  process.on('exit', () => report({ loadTime, openTime, callTime, closeTime: lap(), peakMemory: peakMemory() }));
}

run(JSON.parse(process.argv[2] as string)).catch((error: Error) => {
  report({ failure: error.message });
  process.exit(1);
});
