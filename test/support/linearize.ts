import type { Change, Version } from './history.js';

/** Whether a version may have left by itself, through eviction or expiry, by the end of a change. */
type MayBeLost = (version: Version, change: Change) => boolean;

/** A beginning of an order. Of the changes before `next`, all but those `pending` have their place or had no effect. */
interface Prefix {
  next: number;
  pending: number[];
  current: Version | undefined;
}

const MAX_PREFIXES = 500_000;
const IMPOSSIBLE = Symbol('impossible');

/**
 * Searches for one order of a key's changes that keeps to their spans and lanes, in which every reading shows the value
 * before it and every conditional change follows its basis directly. If there is none, it gives the changes that the
 * search could not get past.
 */
export function unorderedAmong(unsorted: Change[], mayBeLost: MayBeLost): Change[] {
  const changes = unsorted.toSorted((a, b) => a.start - b.start);
  const lastReadings = new Map(
    changes.flatMap(({ isReading, version }, i) => (isReading && version ? [[version, i]] : [])),
  );
  const seen = new Set<string>();
  const stack = [admit(changes, { next: 0, pending: [], current: undefined })];
  let longest = stack[0];
  for (let prefix = stack.pop(); prefix; prefix = stack.pop()) {
    if (prefix.pending.length === 0) return [];
    const name = `${prefix.next} ${prefix.pending} ${prefix.current?.id}`;
    if (seen.has(name)) continue;
    if (seen.add(name).size > MAX_PREFIXES) throw new Error('too many calls overlap to search for their order');
    if (prefix.next - prefix.pending.length > longest.next - longest.pending.length) longest = prefix;
    // A version is written once, so it cannot be replaced while a reading of it is still to come.
    const mustStay = (lastReadings.get(prefix.current) ?? -1) >= prefix.next;
    const ways = continuations(changes, prefix, mayBeLost).filter(
      ({ current }) => !mustStay || current === prefix.current,
    );
    stack.push(...ways.reverse());
  }
  return longest.pending.map((index) => changes[index]);
}

/** Takes in the changes that began before any pending one ended, since any of those may come next. */
function admit(changes: Change[], { next, pending, current }: Prefix): Prefix {
  let firstEnd = Math.min(...pending.map((index) => changes[index].end));
  for (; next < changes.length && changes[next].start <= firstEnd; next++) {
    pending.push(next);
    firstEnd = Math.min(firstEnd, changes[next].end);
  }
  return { next, pending, current };
}

/** The likeliest first. */
function continuations(changes: Change[], { next, pending, current }: Prefix, mayBeLost: MayBeLost) {
  const past = (index: number, version: Version | undefined) =>
    admit(changes, { next, pending: pending.filter((other) => other !== index), current: version });
  // A reading that fits now can spoil no later choice.
  const reading = pending.find((index) => changes[index].isReading && changes[index].version === current);
  if (reading !== undefined) return [past(reading, current)];

  // A clear by tag does not wait for the slow writes that it does not select.
  const laneOf = (index: number) =>
    changes[index].isCertain && !changes[index].onlyTag ? changes[index].lane : undefined;
  const isFirstInLane = (index: number) =>
    laneOf(index) === undefined || pending.find((other) => laneOf(other) === laneOf(index)) === index;
  const isAwaited = (version: Version | undefined) =>
    pending.some((index) => needs(changes[index], version, mayBeLost));

  const byEnd = pending.toSorted((a, b) => changes[a].end - changes[b].end);
  return byEnd.flatMap((index, place) => {
    const change = changes[index];
    if (change.isReading || !isFirstInLane(index)) return [];
    const after = apply(change, current, mayBeLost);
    const taken = after === IMPOSSIBLE ? [] : [past(index, after)];
    if (change.isCertain) return taken;
    // Whether an unanswered change took effect is left open until it ends, or until another one would need it.
    if (place === 0) return [...taken, past(index, current)];
    return after !== IMPOSSIBLE &&
      after !== current &&
      (change.basis !== undefined || change.onlyTag || isAwaited(after))
      ? taken
      : [];
  });
}

function needs(change: Change, version: Version | undefined, mayBeLost: MayBeLost) {
  if (change.isReading) return change.version === version;
  if (change.onlyTag) return change.onlyTag === version?.tag;
  return change.basis !== undefined && apply(change, version, mayBeLost) !== IMPOSSIBLE;
}

function apply(change: Change, current: Version | undefined, mayBeLost: MayBeLost) {
  const { basis, onlyTag, version } = change;
  if (onlyTag) return current?.tag === onlyTag ? undefined : current;
  if (basis === undefined) return version;
  if (basis === null) return !current || mayBeLost(current, change) ? version : IMPOSSIBLE;
  return current && basis === (current.length === 0 ? '' : current.id) ? version : IMPOSSIBLE;
}
