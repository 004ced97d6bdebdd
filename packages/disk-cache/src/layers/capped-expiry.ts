// A ValueCache's `ttl` may let go of an entry before its value expires. The metadata then keeps the value's own expiry,
// from which a loader counts freshness and the levels above take their lifetimes.
import type { EntryInfo } from '../index.js';

interface CappedMetadata {
  key?: string;
  /** `null` for never. */
  expiresAt: number | null;
}

/** `key` is given for an entry with a hashed name. */
export function cappedMetadata(key: string | undefined, ttl: number): CappedMetadata {
  return { key, expiresAt: ttl === Infinity ? null : Date.now() + Math.ceil(ttl) };
}

export function isCapped(metadata: unknown): metadata is CappedMetadata {
  return typeof metadata === 'object' && metadata !== null && 'expiresAt' in metadata;
}

/** When the entry's value expires, or `Infinity`. */
export function expiryOf({ metadata, expiresAt }: EntryInfo): number {
  // A `touch` that knew of no cap may have kept the entry beyond the metadata's date.
  return Math.max(expiresAt ?? Infinity, isCapped(metadata) ? (metadata.expiresAt ?? Infinity) : 0);
}
