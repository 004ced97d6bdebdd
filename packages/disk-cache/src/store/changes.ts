import type { Entry } from '../records/records.js';
import type { FinishedValue } from './staged-value.js';

/** What is stored beside a value: its lifetime, metadata and tags. */
export interface Labels {
  readonly ttl: number;
  /** In place of `ttl`, for a value that keeps the expiry of the one it replaces. */
  readonly expiresAt?: number | undefined;
  readonly metadata: string;
  readonly tags: string;
  /** What the metadata and tags add to the cache's size. */
  readonly size: number;
}

/** What a conditional put needs to find under its key: that very version, or no entry that a caller could see. */
export type Condition = Entry | 'absent';

/** Why a change did not go as asked. `conflict`: its condition did not hold. */
export type Setback = 'conflict' | 'fault' | undefined;

interface Outcome {
  readonly key: string;
  /** Whether the value was stored, or the entry removed. */
  result: boolean;
  setback: Setback;
  readonly settle: (result: boolean, setback: Setback) => void;
}

export interface Put extends Outcome {
  readonly type: 'put';
  readonly value: FinishedValue;
  readonly labels: Labels;
  readonly condition: Condition | undefined;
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
