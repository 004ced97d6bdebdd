import type { Steps } from '../platform/pacer.js';

/** Items between two chances to pause. */
const STEP = 2 ** 14;
const DIGIT_BITS = 8;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

/** A stable sort of `items` by their unsigned `keys`, which may use both as scratch. The built-in sort cannot be paused. */
export function* sortByKeys(items: Int32Array, keys: Int32Array): Steps<Int32Array> {
  let from: Columns = { items, keys };
  let to: Columns = { items: new Int32Array(items.length), keys: new Int32Array(items.length) };
  for (let shift = 0; shift < 32 && items.length > 1; shift += DIGIT_BITS) {
    const starts = new Int32Array(DIGIT_MASK + 2);
    yield* inSteps(items.length, (start, end) => count(from.keys, start, end, shift, starts));
    // All keys have the same digit here.
    if (starts.includes(items.length)) continue;
    for (let digit = 1; digit < starts.length; digit++) (starts[digit] as number) += starts[digit - 1] as number;
    yield* inSteps(items.length, (start, end) => deal(from, to, start, end, shift, starts));
    [from, to] = [to, from];
  }
  return from.items;
}

export function* inSteps(count: number, work: (start: number, end: number) => void): Steps<void> {
  for (let start = 0; start < count; start += STEP) {
    work(start, Math.min(count, start + STEP));
    yield;
  }
}

interface Columns {
  readonly items: Int32Array;
  readonly keys: Int32Array;
}

function count(keys: Int32Array, start: number, end: number, shift: number, counts: Int32Array): void {
  for (let i = start; i < end; i++) (counts[(((keys[i] as number) >>> shift) & DIGIT_MASK) + 1] as number)++;
}

function deal(from: Columns, to: Columns, start: number, end: number, shift: number, starts: Int32Array): void {
  for (let i = start; i < end; i++) {
    const key = from.keys[i] as number;
    const place = (starts[(key >>> shift) & DIGIT_MASK] as number)++;
    to.keys[place] = key;
    to.items[place] = from.items[i] as number;
  }
}
