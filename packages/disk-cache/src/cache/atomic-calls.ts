import type { Journal } from '../journal/journal.js';
import type { Clock } from '../platform/clock.js';
import { LarderError, quote } from '../platform/errors.js';
import { dropRecord, type Entry, expiryAfter, type JournalRecord, recordedTime } from '../records/records.js';
import type { Catalog } from '../store/catalog.js';
import type { Condition, Labels } from '../store/changes.js';
import type { Reporter } from '../store/reporter.js';
import type { StagedValue } from '../store/staged-value.js';
import { Damage, type ValueForm, type ValueReader } from '../store/value-reader.js';
import type { WriteQueue } from '../store/write-queue.js';
import type { MendIndex } from '../upkeep/mend-index.js';
import type { InFlight } from './in-flight.js';
import type { Writes } from './writes.js';

/** Each retry means that another write of the key succeeded, so somebody always gets on. */
const MAX_ATTEMPTS = 10_000;
/** A caller that has lost so often in a row may be in step with the winner, and pauses to get out of it. */
const LOSSES_BEFORE_PAUSE = 16;

export interface Current {
  readonly value: Buffer;
  readonly entry: Entry;
}

/** Gives the new value, or `undefined` to leave the key as it is. */
export type Change = (current: Current | undefined) => Promise<{ value: Uint8Array; labels: Labels } | undefined>;

interface AtomicCallsParts {
  readonly clock: Clock;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly values: ValueReader;
  readonly withEntry: ValueForm<Current>;
  readonly queue: WriteQueue;
  readonly writes: Writes;
  readonly reporter: Reporter;
  readonly inFlight: InFlight;
  readonly mendIndex: MendIndex;
}

/**
 * The calls that depend on what a key holds. None takes a lock: each appends a record that names what it saw, and the
 * journal's order decides whether that still held.
 */
export class AtomicCalls {
  readonly #parts: AtomicCallsParts;
  /** By key, the last call. Those of one instance go one at a time, or they would all undo each other. */
  readonly #lastCalls = new Map<string, Promise<unknown>>();

  constructor(parts: AtomicCallsParts) {
    this.#parts = parts;
  }

  add(key: string, value: Uint8Array, labels: Labels): Promise<boolean> {
    return this.#inOrder(
      key,
      async () => (await this.#store(key, this.#parts.writes.stage(value, labels), labels, 'absent')) === true,
    );
  }

  async addStream(key: string, source: AsyncIterable<unknown>, labels: Labels): Promise<boolean> {
    const staged = await this.#parts.writes.receive(key, source, labels);
    return (
      staged !== undefined &&
      this.#inOrder(key, async () => (await this.#store(key, staged, labels, 'absent')) === true)
    );
  }

  /** Rejects with whatever `change` throws. That may take long, so later changes of the key do not wait for it. */
  update(key: string, change: Change): Promise<boolean> {
    const { queue, writes } = this.#parts;
    const attempt = async (current: Current | undefined): Promise<boolean | 'conflict'> => {
      const next = await change(current);
      if (!next) return false;
      return this.#store(key, writes.stage(next.value, next.labels), next.labels, current?.entry ?? 'absent');
    };
    return this.#inOrder(key, async () => {
      await queue.drained();
      return (await this.#retrying(key, attempt)) === true;
    });
  }

  async take(key: string): Promise<Buffer | undefined> {
    const { queue, reporter } = this.#parts;
    const attempt = async (current: Current | undefined): Promise<Buffer | undefined | 'conflict'> => {
      const isTaken = current && (await this.#record(key, () => dropRecord(current.entry), 'remove an entry'));
      if (isTaken === false) return 'conflict';
      return isTaken && current?.value;
    };
    const value = await this.#inOrder(key, () => queue.inOrder(() => this.#retrying(key, attempt)));
    reporter.stats[value ? 'hits' : 'misses']++;
    return value;
  }

  /** With no `ttl` the entry keeps its expiry. */
  touch(key: string, ttl: number | undefined): Promise<boolean> {
    const { clock, catalog, queue } = this.#parts;
    const renewal = (): JournalRecord | undefined => {
      const at = recordedTime(clock.now());
      if (!catalog.find(key)) return undefined;
      return ttl === undefined
        ? { type: 'touch', keys: [key], hints: [] }
        : { type: 'renew', key, at, expiresAt: expiryAfter(ttl, at) };
    };
    return this.#inOrder(key, () =>
      queue.inOrder(async () => (await this.#record(key, renewal, 'set an expiry')) === true),
    );
  }

  /** Runs `job` after the earlier calls on its key, except those still fed by their callers. */
  #inOrder<T>(key: string, job: () => Promise<T>): Promise<T> {
    const { writes, inFlight } = this.#parts;
    const earlier = [this.#lastCalls.get(key), writes.largeWritesOf(key)].filter((call) => call !== undefined);
    const call = earlier.length === 0 ? job() : Promise.allSettled(earlier).then(job);
    this.#lastCalls.set(key, call);
    return inFlight.during(call).finally(() => {
      if (this.#lastCalls.get(key) === call) this.#lastCalls.delete(key);
    });
  }

  /** Gives `undefined` if the value could not be read: that is not the same as there being none. */
  async #retrying<T>(
    key: string,
    attempt: (current: Current | undefined) => Promise<T | 'conflict'>,
  ): Promise<T | undefined> {
    const { clock, reporter } = this.#parts;
    for (let losses = 1; losses <= MAX_ATTEMPTS; losses++) {
      const current = await this.#read(key);
      if (current === 'fault') return undefined;
      const result = await attempt(current);
      if (result !== 'conflict') return result;
      if (losses % LOSSES_BEFORE_PAUSE === 0) await clock.sleep(1);
    }
    reporter.report(
      new LarderError('ERR_DISK', `Other writes of ${quote(key)} came between ${MAX_ATTEMPTS} times in a row.`),
    );
    return undefined;
  }

  async #read(key: string): Promise<Current | undefined | 'fault'> {
    const { journal, catalog, values, reporter } = this.#parts;
    try {
      if (!journal.poll()) await journal.catchUp();
      const found = await values.read(key, this.#parts.withEntry);
      if (!(found instanceof Damage)) return found;
      await catalog.dropDamaged(found.entry);
      return undefined;
    } catch (error) {
      reporter.fault(error, 'read a value');
      return 'fault';
    }
  }

  async #store(key: string, staged: StagedValue, labels: Labels, condition: Condition): Promise<boolean | 'conflict'> {
    const { queue } = this.#parts;
    const value = staged.small ?? (await staged.finish());
    // As with a set, a value that could not be written makes the one that it was to replace stale.
    if (!value && condition !== 'absent') await queue.remove(key);
    const result = value !== undefined && (await queue.putIf(key, value, labels, condition));
    if (result !== true) await staged.discard();
    return result;
  }

  /** Appends a record. Gives whether it took effect, or `undefined` if it was not made. */
  async #record(key: string, make: () => JournalRecord | undefined, doing: string): Promise<boolean | undefined> {
    const { journal, catalog, reporter, mendIndex } = this.#parts;
    try {
      if (!journal.poll()) await journal.catchUp();
      const mending = mendIndex(key);
      if (mending) await mending;
      const record = make();
      if (!record) return undefined;
      const [tookEffect] = await journal.append([record]);
      await catalog.syncIfAsked();
      return tookEffect;
    } catch (error) {
      reporter.fault(error, doing);
      return undefined;
    }
  }
}
