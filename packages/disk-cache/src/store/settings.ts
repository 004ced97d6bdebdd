import type { PolicyName } from '../index/policy.js';

/** A table holds about a million rows, and each is one more place for a lookup to try and one more descriptor. */
const MAX_ENTRIES = 50_000_000;

export interface StoreSettings {
  maxSize: number;
  maxFileCount: number;
  readonly policy: PolicyName;
  readonly appVersion: string | undefined;
  readonly survivesPowerLoss: boolean;
  /** Changes nothing in the folder, recency included. */
  readonly isReadOnly: boolean;
}

export function maxCount({ maxFileCount }: StoreSettings): number {
  return Math.min(maxFileCount, MAX_ENTRIES);
}

export function isPastLimit(totals: { size: number; count: number }, settings: StoreSettings): boolean {
  return totals.size > settings.maxSize || totals.count > maxCount(settings);
}
