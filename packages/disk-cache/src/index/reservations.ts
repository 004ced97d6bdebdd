import type { Reservation, ReserveRecord } from '../records/records.js';

const LIFETIME = 10 * 60_000;
/** Bounds what a checkpoint spends on them, in characters. */
const MAX_SIZE = 2 ** 20;
const OVERHEAD = 100;

/** Who is at work on which key. A reservation only spares duplicate work, so it may be taken over or forgotten. */
export class Reservations {
  /** Least recently renewed first. */
  readonly #byKey: Map<string, Reservation>;

  constructor(saved: readonly [string, Reservation][] = []) {
    this.#byKey = new Map(saved);
  }

  get(key: string): Reservation | undefined {
    return this.#byKey.get(key);
  }

  apply({ key, token, replaces, owner, renewedAt }: ReserveRecord): boolean {
    if ((this.#byKey.get(key)?.token ?? 0) !== replaces) return false;
    this.#byKey.delete(key);
    if (token !== 0) this.#byKey.set(key, { token, owner, renewedAt });
    return true;
  }

  /** Forgets those that their holders have left behind. */
  prune(now: number): void {
    let size = 0;
    for (const [key, { renewedAt }] of this.save().reverse()) {
      size += key.length + OVERHEAD;
      if (size > MAX_SIZE || Math.abs(now - renewedAt) > LIFETIME) this.#byKey.delete(key);
    }
  }

  save(): [string, Reservation][] {
    return [...this.#byKey];
  }
}
