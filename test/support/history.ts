import assert from 'node:assert/strict';
import { unorderedAmong } from './linearize.js';

export interface Span {
  start: number;
  /** `Infinity` while the call runs. */
  end: number;
}

type KeySpan = Span & { key: string };

/** It runs out `ttl` after some instant of `written`. */
interface Lifetime {
  ttl?: number;
  written: Span;
}

/** One written value. */
export interface Version extends Lifetime {
  id: string;
  length: number;
  tag?: string;
  /** It was evicted, or may have been without a report. */
  mayBeGone?: boolean;
}

/** A write, or without `version` a removal. It takes effect at one instant of its span, if at all. */
export interface Change extends Span {
  key: string;
  version?: Version;
  /** Removes only a value with this tag. */
  onlyTag?: string;
  /** It takes effect only in place of the value with this stamp or, if `null`, on a key that has none. */
  basis?: string | null;
  /** Changes in one lane take effect in the order they started, even if they overlap. */
  lane?: number;
  /** It is known to have taken effect. */
  isCertain?: boolean;
  isDurable?: boolean;
  /** No change but a reading: what one reader saw, no later reader may go back on. */
  isReading?: boolean;
}

/** A new lifetime for whichever value the key has at one instant of `written`. */
export interface Touch extends Lifetime {
  key: string;
  isCertain?: boolean;
  isDurable?: boolean;
}

export interface Reading extends Span {
  key: string;
  /** Whether a version could have given what was read. Absent for a miss. */
  fits?: (version: Version) => boolean;
  /** It looked at the whole value, not just at the index or a range. */
  isWhole: boolean;
  description: string;
}

/**
 * The reference model. It knows only what callers did and were told, and when, so it judges overlapping calls and real
 * processes alike: a reading must show a change that no acknowledged later one had replaced. Where a key has had
 * a conditional change, all of its changes must also fit one order.
 */
export class History {
  #changes = new Map<string, Change[]>();
  #touches: Touch[] = [];
  #wallClock: { from: number; now: number }[] = [];
  readonly #readings: Reading[] = [];

  add(change: Change) {
    this.#changesOf(change.key).push(change);
    return change;
  }

  /** For a change that is known to have had no effect. */
  withdraw(change: Change) {
    const changes = this.#changesOf(change.key);
    changes.splice(changes.indexOf(change), 1);
  }

  touch(touch: Touch) {
    this.#touches.push(touch);
    return touch;
  }

  observe(reading: Reading) {
    this.#readings.push(reading);
  }

  setWallClock(from: number, now: number) {
    this.#wallClock.push({ from, now });
  }

  /** Excuses a miss of the versions written so far that `isAffected` picks. */
  mayLose(isAffected: (version: Version, key: string) => boolean) {
    for (const { version, key } of this.#allChanges()) {
      if (version && isAffected(version, key)) version.mayBeGone = true;
    }
  }

  /** Everything that had ended by `time` is on stable storage. */
  flushed(time: number) {
    for (const change of this.#allChanges()) change.isDurable ||= change.end < time;
    for (const touch of this.#touches) touch.isDurable ||= touch.written.end < time;
  }

  /** With `mayTearValues`, a write that was not durable may leave its key with no value at all. */
  losePower(mayTearValues: boolean) {
    this.check();
    for (const change of this.#allChanges().filter(({ isDurable }) => !isDurable)) {
      change.isCertain = false;
      change.basis = undefined;
      if (change.isReading) this.withdraw(change);
      else if (change.version && mayTearValues) this.add({ ...change, version: undefined });
    }
    for (const touch of this.#touches) touch.isCertain &&= touch.isDurable;
  }

  /** Judges the readings so far. Call it when no change is running, since results come too late otherwise. */
  check() {
    for (const reading of this.#readings.splice(0).sort((a, b) => a.end - b.end)) {
      const { key, start, end, fits } = reading;
      const candidates = this.#candidates(key, reading);
      const versions = [...new Set(candidates.flatMap(({ version }) => version ?? []))];
      const shown = fits ? versions.filter((version) => fits(version) && !this.#hasExpired(version, reading)) : [];
      const mayBeLost = versions.some((version) => this.#mayBeLost(version, reading));
      const isExplained = fits
        ? shown.length > 0
        : mayBeLost || candidates.some((change) => this.#empties(change, reading));
      if (!isExplained) {
        const allowed = candidates.map(describe);
        assert.fail(`${key}: ${reading.description} (${start}-${end}), but it can only hold ${allowed.join(', ')}`);
      }
      if (reading.isWhole && (fits ? shown.length === 1 : !mayBeLost)) {
        this.add({ key, version: shown[0], start, end, isCertain: true, isReading: true });
      }
    }
    for (const [key, changes] of this.#changes) {
      if (changes.every(({ basis }) => basis === undefined)) continue;
      const stuck = unorderedAmong(changes, (version, change) => this.#mayBeLost(version, change));
      assert.ok(stuck.length === 0, `${key}: no order of its calls explains ${stuck.map(describe).join(', ')}`);
    }
  }

  clone() {
    this.check();
    const copy = new History();
    copy.#changes = structuredClone(this.#changes);
    copy.#touches = structuredClone(this.#touches);
    copy.#wallClock = [...this.#wallClock];
    return copy;
  }

  #changesOf(key: string) {
    const changes = this.#changes.get(key) ?? [{ key, start: -2, end: -1, isCertain: true, isDurable: true }];
    this.#changes.set(key, changes);
    return changes;
  }

  #allChanges() {
    return [...this.#changes.values()].flat();
  }

  /** The changes that may be the key's latest at some instant of `span`. */
  #candidates(key: string, span: Span, counts = (_: Change) => true) {
    const begun = this.#changesOf(key).filter((change) => change.start <= span.end && counts(change));
    const done = begun.filter(({ isCertain, end }) => isCertain && end < span.start);
    const latestStart = done.reduce((latest, { start, onlyTag }) => (onlyTag ? latest : Math.max(latest, start)), -2);
    return begun.filter((change) => change.end >= latestStart && !done.some((later) => replaces(later, change)));
  }

  /** A clear by tag explains a miss only through a tagged value that nothing else had replaced. */
  #empties({ key, version, onlyTag, ...span }: Change, reading: Reading) {
    if (!onlyTag) return !version;
    const cleared = this.#candidates(key, span).filter((change) => change.version?.tag === onlyTag);
    const otherwiseLatest = this.#candidates(key, reading, (change) => !change.onlyTag);
    return cleared.some((change) => otherwiseLatest.some((other) => other.version === change.version));
  }

  #wallTimes({ start, end }: Span) {
    const times = this.#wallClock.filter(({ from }, i, all) => from <= end && (all[i + 1]?.from ?? Infinity) >= start);
    return times.map(({ now }) => now);
  }

  /** Each lifetime that a version may have had by the end of `span`, with the touch that must have ended it, if any. */
  #lifetimes(version: Version, { key, start, end }: KeySpan) {
    const touches = this.#touches.filter(
      (touch) => touch.key === key && touch.written.end >= version.written.start && touch.written.start <= end,
    );
    const done = touches.filter(
      ({ isCertain, written }) => isCertain && written.start > version.written.end && written.end < start,
    );
    return [version, ...touches].map(({ ttl = Infinity, written }) => {
      const ends = done.filter((later) => later.written.start > written.end).map((later) => later.written.end);
      return { ttl, written, replacedAt: Math.min(...ends) };
    });
  }

  #hasExpired(version: Version, span: KeySpan) {
    return this.#lifetimes(version, span).every(
      ({ ttl, written, replacedAt }) =>
        replacedAt < Infinity ||
        (ttl < Infinity && Math.min(...this.#wallTimes(span)) >= Math.max(...this.#wallTimes(written)) + ttl),
    );
  }

  #mayBeLost(version: Version, span: KeySpan) {
    if (version.mayBeGone) return true;
    return this.#lifetimes(version, span).some(({ ttl, written, replacedAt }) => {
      if (ttl === Infinity) return false;
      const inForce = { start: written.start, end: Math.min(span.end, replacedAt) };
      return Math.max(...this.#wallTimes(inForce)) >= Math.min(...this.#wallTimes(written)) + ttl;
    });
  }
}

function describe({ version, basis, isReading, start, end }: Change) {
  const condition = basis === undefined ? '' : ` in place of ${basis ?? 'none'}`;
  return `${isReading ? 'a reading of ' : ''}${version?.id ?? 'none'}${condition} (${start}-${end})`;
}

function replaces(later: Change, change: Change) {
  if (later.onlyTag && change.version?.tag !== later.onlyTag) return false;
  return (
    change.end < later.start || (later.lane !== undefined && change.lane === later.lane && change.start < later.start)
  );
}
