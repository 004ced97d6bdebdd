import type { Journal } from '../journal/journal.js';
import type { Platform } from '../platform/platform.js';
import type { Catalog } from '../store/catalog.js';
import type { Reporter } from '../store/reporter.js';
import type { InFlight } from './in-flight.js';
import type { Reads } from './reads.js';
import type { ReservationBook } from './reservations.js';

interface BookParts {
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly reads: Reads;
  readonly reporter: Reporter;
  readonly inFlight: InFlight;
}

/** The reservations of an open cache, as those who load values use them. A fault is reported, and never thrown. */
export function reservationBook(
  platform: Platform,
  { journal, catalog, reads, reporter, inFlight }: BookParts,
): ReservationBook {
  const reserve = async (key: string, token: number, replaces: number): Promise<boolean | undefined> => {
    if (journal.isClosed) return false;
    try {
      if (!journal.replay?.base) await catalog.prepareToStore();
      if (catalog.isOwnVersion) return await catalog.reserve(key, token, replaces);
      // The cache is another version's, so nothing that this instance loads will be stored, or is worth waiting for.
      if (replaces === 0) return undefined;
      await catalog.reserve(key, 0, replaces);
      return false;
    } catch (error) {
      reporter.fault(error, 'record a load');
      return undefined;
    }
  };
  return {
    platform,
    reservation: (key) =>
      journal.isClosed
        ? Promise.resolve(undefined)
        : reads.look(() => (catalog.isOwnVersion ? journal.index.reservations.get(key) : undefined)),
    reserve: (key, token, replaces) => inFlight.during(reserve(key, token, replaces)),
  };
}
