// Which entries go first. The state is kept under either policy, so instances that differ can share a folder.
//
// The scan-resistant policy follows S3-FIFO: a new entry is on probation, and is evicted early unless it is used again.
// The share of the cache for probation adapts as in ARC, by which ghosts come back. Where S3-FIFO sends a reused entry
// round its main queue again, here each rank lets it stay unused for one more round. That needs no writes on eviction.
import { entrySize } from '../records/records.js';
import { type Cursor, type EntryRow, MergedCursor, type Row } from '../table/cursor.js';
import { ENTRY_RANKS } from '../table/format.js';

export type PolicyName = 'lru' | 'scan-resistant';

export const PROBATION = 0;
const TOP_RANK = ENTRY_RANKS - 1;
export const PROBATION_GHOST = ENTRY_RANKS;
export const MAIN_GHOST = ENTRY_RANKS + 1;

const FIRST_SHARE = 0.1;
const MIN_SHARE = 0.05;
const MAX_SHARE = 0.9;
// These three are shares of the number of entries.
/** A miss among so many of the latest evictions would have been a hit with a little more room. */
const NEAR_MISS = 0.1;
const PROBATION_GHOSTS = 0.9;
/** Uses closer together than this are one burst, and raise a rank once. */
const BURST = 0.1;

export interface PolicyState {
  /** How much of the cache is for entries on probation. */
  share: number;
  /** How many ghosts of each kind have been made. */
  probationEvictions: number;
  mainEvictions: number;
}

/** What the choice of victims needs to know of the index. */
export interface Candidates {
  readonly count: number;
  readonly size: number;
  readonly probationCount: number;
  readonly probationSize: number;
  readonly clock: number;
  readonly policy: PolicyState;
  cursor(rank: number): Cursor;
}

export function newPolicyState(): PolicyState {
  return { share: FIRST_SHARE, probationEvictions: 0, mainEvictions: 0 };
}

export function rankAfterUse({ rank, use }: Pick<Row, 'rank' | 'use'>, clock: number, count: number): number {
  return rank !== PROBATION && clock - use < BURST * count ? rank : Math.min(rank + 1, TOP_RANK);
}

/** The rank of a new entry whose key left this ghost. It also moves the share towards the side that missed. */
export function rankAfterGhost(state: PolicyState, ghost: Row, count: number): number {
  const wasOnProbation = ghost.rank === PROBATION_GHOST;
  const evictionsSince = (wasOnProbation ? state.probationEvictions : state.mainEvictions) - ghost.use;
  if (evictionsSince <= NEAR_MISS * count) {
    const share = state.share + (wasOnProbation ? 1 : -1) / Math.max(1, count);
    state.share = Math.min(MAX_SHARE, Math.max(MIN_SHARE, share));
  }
  return wasOnProbation ? PROBATION + 1 : PROBATION;
}

export function ghostOf(state: PolicyState, { rank, hash }: Row): Pick<Row, 'rank' | 'use' | 'hash' | 'entry'> {
  return rank === PROBATION
    ? { rank: PROBATION_GHOST, use: ++state.probationEvictions, hash, entry: undefined }
    : { rank: MAIN_GHOST, use: ++state.mainEvictions, hash, entry: undefined };
}

export function maxGhosts(ghostRank: number, count: number): number {
  return Math.ceil(count * (ghostRank === PROBATION_GHOST ? PROBATION_GHOSTS : NEAR_MISS));
}

/** The entries in the order in which `policy` would evict them. `bySize`: it is bytes that are short, not places. */
export function* victims(policy: PolicyName, index: Candidates, bySize: boolean): Generator<EntryRow> {
  const cursors = Array.from({ length: ENTRY_RANKS }, (_, rank) => index.cursor(rank));
  if (policy === 'lru') return yield* entriesOf(new MergedCursor(cursors));

  const probation = cursors[PROBATION] as Cursor;
  const weigh = (row: EntryRow): number => (bySize ? entrySize(row.entry) : 1);
  let total = bySize ? index.size : index.count;
  let onProbation = bySize ? index.probationSize : index.probationCount;
  let oldestOnProbation = entriesOf(probation).next().value;
  for (;;) {
    const main = stalest(cursors, index.clock);
    // The newest entries always get the whole share, so one that was just written stays, however large.
    if (oldestOnProbation && (!main || onProbation - weigh(oldestOnProbation) >= index.policy.share * total)) {
      yield oldestOnProbation;
      onProbation -= weigh(oldestOnProbation);
      total -= weigh(oldestOnProbation);
      probation.next();
      oldestOnProbation = entriesOf(probation).next().value;
      continue;
    }
    if (!main) return;
    const row = main.row() as EntryRow | undefined;
    if (row) yield row;
    if (row) total -= weigh(row);
    main.next();
  }
}

/** Of the ranks above probation, the one whose oldest entry has gone unused the longest for its rank. */
function stalest(cursors: readonly Cursor[], clock: number): Cursor | undefined {
  let chosen: Cursor | undefined;
  let longest = -Infinity;
  for (let rank = PROBATION + 1; rank <= TOP_RANK; rank++) {
    const cursor = cursors[rank] as Cursor;
    if ((clock - cursor.use) / rank <= longest) continue;
    longest = (clock - cursor.use) / rank;
    chosen = cursor;
  }
  return chosen;
}

/** Steps over damaged rows. The cursor stays on a row until the next one is asked for. */
export function* entriesOf(cursor: Cursor): Generator<EntryRow, undefined> {
  for (; cursor.use !== Infinity; cursor.next()) {
    const row = cursor.row();
    if (row) yield row as EntryRow;
  }
}
