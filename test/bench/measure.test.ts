import { setImmediate, setTimeout } from 'node:timers/promises';
import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Data } from '../../bench/src/measure/data.js';
import { Durations } from '../../bench/src/measure/durations.js';
import { measure } from '../../bench/src/measure/phase.js';
import { shuffled, skewedRandom } from '../../bench/src/measure/random.js';
import { combine, concatenate } from '../../bench/src/measure/sample.js';
import { spread, summarize } from '../../bench/src/measure/statistics.js';

describe('statistics', () => {
  test('a summary is the median and the range', () => {
    expect(summarize([100, 9, 20])).toEqual({ median: 20, min: 9, max: 100 });
    expect(summarize([4, 1, 2, 10]).median).toBe(3);
    expect(spread(summarize([90, 100, 130]))).toBe(0.2);
  });

  test('percentiles are right to three digits', () => {
    const durations = new Durations();
    for (let milliseconds = 1; milliseconds <= 100; milliseconds++) durations.record(milliseconds);
    expect(durations.percentile(50)).toBeCloseTo(50, 0);
    expect(durations.percentile(99)).toBeCloseTo(99, 0);
  });

  test('processes that ran together add their work and share the longest time', () => {
    const joined = combine([
      { phase: 'set', operations: 10, duration: 100, latencyP99: 7, peakMemory: 1, bytesWritten: 5 },
      { phase: 'set', operations: 30, duration: 200, latencyP99: 2, peakMemory: 2, bytesWritten: 6 },
    ]);
    expect(joined).toMatchObject({ operations: 40, duration: 200, latencyP99: 7, peakMemory: 3, bytesWritten: 11 });
  });

  test('parts that ran in a row add their work and their time', () => {
    const joined = concatenate([
      { phase: 'set', operations: 10, duration: 100, hits: 4, loopDelayP99: 7, peakMemory: 3 },
      { phase: 'set', operations: 30, duration: 200, hits: 5, loopDelayP99: 2, peakMemory: 2 },
    ]);
    expect(joined).toEqual({ phase: 'set', operations: 40, duration: 300, hits: 9, loopDelayP99: 7, peakMemory: 3 });
  });
});

describe('the data', () => {
  const data = new Data(1, 1024);

  test('depends on the seed alone', () => {
    expect(new Data(1, 2 ** 20).value(5, 1024)).toEqual(data.value(5, 1024));
    expect(new Data(2, 1024).value(5, 1024)).not.toEqual(data.value(5, 1024));
    expect(shuffled(50, 1)).toEqual(shuffled(50, 1));
    expect(shuffled(50, 1)).not.toEqual(shuffled(50, 2));
  });

  test('is distinct and incompressible', () => {
    const entries = [...shuffled(2000, 1)];
    expect(new Set(entries.map((entry) => data.key(entry))).size).toBe(2000);
    expect(new Set(entries.map((entry) => data.value(entry, 16).toString('hex'))).size).toBe(2000);
    expect(data.key(0)).toMatch(/^[0-9a-f]{32}$/);
    const values = Buffer.concat(Array.from({ length: 100 }, (_, entry) => data.value(entry, 1024)));
    expect(deflateSync(values).length).toBeGreaterThanOrEqual(values.length);
  });

  test('is skewed towards a few keys, within its range', () => {
    const draws = Array.from({ length: 5000 }, skewedRandom(1000, 1));
    expect(Math.min(...draws)).toBe(0);
    expect(Math.max(...draws)).toBeLessThan(1000);
    expect(draws.filter((draw) => draw < 100).length / draws.length).toBeCloseTo(0.5, 1);
  });

  test('fails a read that misses, or has other or fewer bytes', async () => {
    expect(() => data.check(1, 1024, undefined)).toThrow(/missed/);
    expect(() => data.check(1, 1024, data.value(2, 1024))).toThrow(/other bytes/);

    const chunks = [];
    for await (const chunk of data.stream(3, 150_000)) chunks.push(chunk);
    const whole = Buffer.concat(chunks);
    await data.checkStream(3, 150_000, [whole.subarray(0, 70_001), whole.subarray(70_001)]);
    await expect(data.checkStream(3, 150_000, chunks.slice(0, 2))).rejects.toThrow(/131072 of its 150000/);
    whole[140_000] ^= 1;
    await expect(data.checkStream(3, 150_000, [whole])).rejects.toThrow(/other bytes/);
  });
});

describe('a phase', () => {
  test('runs each operation once, as many at a time as asked', async () => {
    const started = [];
    let running = 0;
    let most = 0;
    async function operation(index) {
      started.push(index);
      most = Math.max(most, ++running);
      await setImmediate();
      running--;
    }
    const sample = await measure({ name: 'set', count: 10, concurrency: 4, storesEach: 3, operation });
    expect(started).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect(most).toBe(4);
    expect(sample).toMatchObject({ operations: 10, bytesStored: 30 });
  });

  test('has the deferred work inside its time', async () => {
    const sample = await measure({ name: 'set', count: 1, operation() {}, settle: () => setTimeout(30) });
    expect(sample.duration).toBeGreaterThan(25);
  });

  test('stops at its time limit, and sees an operation that blocks the event loop', async () => {
    const operation = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    const sample = await measure({ name: 'open', count: 1000, duration: 10, operation });
    expect(sample.operations).toBe(1);
    expect(sample.loopDelayMax).toBeGreaterThan(25);
  });
});
