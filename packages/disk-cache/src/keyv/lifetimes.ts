import { describe } from '../platform/errors.js';
import { type Duration, readDuration } from '../platform/quantities.js';

let hasWarned = false;

/**
 * Reads a write's `ttl` as Keyv's memory store does, which takes anything and heeds only a finite number.
 * `undefined` leaves it to the adapter's option.
 */
export function lifetimeOf(ttl: unknown): number | undefined {
  if (!ttl) return undefined;
  if (typeof ttl === 'number') return Number.isFinite(ttl) ? ttl : Infinity;
  if (!hasWarned) {
    hasWarned = true;
    process.emitWarning(`Keyv ignores a ttl that is not a number, such as ${describe(ttl)}. Pass milliseconds.`, {
      type: 'LarderWarning',
      code: 'LARDER_IGNORED_TTL',
    });
  }
  return undefined;
}

/** Reads the adapter's option. As in Keyv's own, 0 and the like mean no expiry. */
export function defaultLifetime(ttl: Duration | undefined): Duration | undefined {
  return !ttl || readDuration(ttl) === 0 ? undefined : ttl;
}
