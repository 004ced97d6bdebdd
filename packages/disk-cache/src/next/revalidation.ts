/** What has been done to a tag. It applies to the entries whose render began no later than the time given. */
export interface Revalidation {
  /** Entries up to this time may not be served. */
  readonly expired: number;
  /** Entries up to this time may be served while they are refreshed, until `deadline`. */
  readonly stale: number;
  readonly deadline: number;
}

export type Freshness = 'fresh' | 'stale' | 'expired';

const NEVER = Number.MAX_SAFE_INTEGER;

export const NOT_REVALIDATED: Revalidation = { expired: -1, stale: -1, deadline: NEVER };

export function expiredUpTo(time: number): Revalidation {
  return { ...NOT_REVALIDATED, expired: time };
}

/** Next gives no `durations` to expire at once, and `expire` as the seconds for which stale entries may be served. */
export function revalidatedAt(time: number, durations: { expire?: number } | undefined): Revalidation {
  const grace = durations ? (durations.expire ?? Infinity) * 1000 : 0;
  return grace > 0 ? { expired: -1, stale: time, deadline: Math.min(time + grace, NEVER) } : expiredUpTo(time);
}

/** Never less strict than either, so revalidations may be recorded in any order, and more than once. */
export function merge(first: Revalidation, second: Revalidation): Revalidation {
  const [a, b] = [asOfNow(first), asOfNow(second)];
  return {
    expired: Math.max(a.expired, b.expired),
    stale: Math.max(a.stale, b.stale),
    deadline: Math.min(a.deadline, b.deadline),
  };
}

export function freshnessOf(startedAt: number, revalidation: Revalidation): Freshness {
  const { expired, stale } = asOfNow(revalidation);
  if (startedAt <= expired) return 'expired';
  return startedAt <= stale ? 'stale' : 'fresh';
}

export function latestTimeOf({ expired, stale }: Revalidation): number {
  return Math.max(expired, stale);
}

function asOfNow(revalidation: Revalidation): Revalidation {
  const isDue = revalidation.deadline !== NEVER && revalidation.deadline <= Date.now();
  return isDue ? expiredUpTo(latestTimeOf(revalidation)) : revalidation;
}
