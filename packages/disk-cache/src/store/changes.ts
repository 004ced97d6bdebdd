import type { FinishedValue } from './draft.js';

/** What is stored beside a value. */
export interface Labels {
  readonly ttl: number;
  readonly metadata: string;
  readonly tags: string;
  /** What the metadata and tags add to the cache's size. */
  readonly size: number;
}

interface Outcome {
  readonly key: string;
  /** Whether the value was stored, or the entry removed. */
  result: boolean;
  readonly settle: (result: boolean, metFault: boolean) => void;
}

export interface Put extends Outcome {
  readonly type: 'put';
  readonly value: FinishedValue;
  readonly labels: Labels;
}

export interface Removal extends Outcome {
  readonly type: 'remove';
}

/** Runs alone, after every change before it and before every change after it. It must not reject. */
export interface Step {
  readonly type: 'step';
  readonly run: () => Promise<void>;
}

/** `metFault`: what `removed` does not count may still be there, so a `false` or a low number promises nothing. */
export interface RemovalResult<T> {
  readonly removed: T;
  readonly metFault: boolean;
}

export type KeyChange = Put | Removal;
export type Change = KeyChange | Step;
