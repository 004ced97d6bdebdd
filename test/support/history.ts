import assert from 'node:assert/strict';

export interface Span {
  start: number;
  /** `Infinity` while the call runs. */
  end: number;
}

/** One written value. */
export interface Version {
  id: string;
  length: number;
  tag?: string;
  ttl?: number;
  written: Span;
  /** It was evicted, or may have been without a report. */
  mayBeGone?: boolean;
}

/** A write, or without `version` a removal. It takes effect at one instant of its span, if at all. */
export interface Change extends Span {
  key: string;
  version?: Version;
  /** Removes only a value with this tag. */
  onlyTag?: string;
  /** Changes in one lane take effect in the order they started, even if they overlap. */
  lane?: number;
  /** It is known to have taken effect. */
  isCertain?: boolean;
  isDurable?: boolean;
  /** No change but a reading: what one reader saw, no later reader may go back on. */
  isReading?: boolean;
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
 * processes alike: a reading must show a change that no acknowledged later one had replaced.
 */
export class History {
  #changes = new Map<string, Change[]>();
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
  }

  /** With `mayTearValues`, a write that was not durable may leave its key with no value at all. */
  losePower(mayTearValues: boolean) {
    this.check();
    for (const change of this.#allChanges().filter(({ isDurable }) => !isDurable)) {
      change.isCertain = false;
      if (change.isReading) this.withdraw(change);
      else if (change.version && mayTearValues) this.add({ ...change, version: undefined });
    }
  }

  /** Judges the readings so far. Call it when no change is running, since results come too late otherwise. */
  check() {
    for (const reading of this.#readings.splice(0).sort((a, b) => a.end - b.end)) {
      const { key, start, end, fits } = reading;
      const candidates = this.#candidates(key, reading);
      const versions = [...new Set(candidates.flatMap(({ version }) => version ?? []))];
      const shown = fits ? versions.filter((version) => fits(version) && !this.#hasExpired(version, reading)) : [];
      const mayBeLost = versions.some((version) => version.mayBeGone || this.#mayHaveExpired(version, reading));
      const isExplained = fits
        ? shown.length > 0
        : mayBeLost || candidates.some((change) => this.#empties(change, reading));
      if (!isExplained) {
        const allowed = candidates.map((change) => `${change.version?.id ?? 'none'} (${change.start}-${change.end})`);
        assert.fail(`${key}: ${reading.description} (${start}-${end}), but it can only hold ${allowed.join(', ')}`);
      }
      if (reading.isWhole && (fits ? shown.length === 1 : !mayBeLost)) {
        this.add({ key, version: shown[0], start, end, isCertain: true, isReading: true });
      }
    }
  }

  clone() {
    this.check();
    const copy = new History();
    copy.#changes = structuredClone(this.#changes);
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

  #hasExpired({ ttl, written }: Version, span: Span) {
    return ttl !== undefined && Math.min(...this.#wallTimes(span)) >= Math.max(...this.#wallTimes(written)) + ttl;
  }

  #mayHaveExpired({ ttl, written }: Version, { end }: Span) {
    if (ttl === undefined) return false;
    return Math.max(...this.#wallTimes({ start: written.start, end })) >= Math.min(...this.#wallTimes(written)) + ttl;
  }
}

function replaces(later: Change, change: Change) {
  if (later.onlyTag && change.version?.tag !== later.onlyTag) return false;
  return (
    change.end < later.start || (later.lane !== undefined && change.lane === later.lane && change.start < later.start)
  );
}
