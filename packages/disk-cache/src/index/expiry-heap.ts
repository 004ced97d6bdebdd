import type { EntryRow } from '../table/cursor.js';

/** Rows that expire, soonest first. A dead row stays until it comes to the top. */
export class ExpiryHeap {
  readonly #rows: EntryRow[] = [];

  get soonest(): number {
    while (this.#rows[0]?.isDead) this.#removeTop();
    return this.#expiryAt(0);
  }

  add(row: EntryRow): void {
    const rows = this.#rows;
    let place = rows.length;
    for (; place > 0 && this.#expiryAt((place - 1) >> 1) > row.entry.expiresAt; place = (place - 1) >> 1) {
      rows[place] = rows[(place - 1) >> 1] as EntryRow;
    }
    rows[place] = row;
  }

  /** The live rows that have expired by `now`. */
  *due(now: number): Generator<EntryRow> {
    const places = this.soonest <= now ? [0] : [];
    for (let place = places.pop(); place !== undefined; place = places.pop()) {
      const row = this.#rows[place];
      if (!row || row.entry.expiresAt > now) continue;
      if (!row.isDead) yield row;
      places.push(2 * place + 2, 2 * place + 1);
    }
  }

  #removeTop(): void {
    const rows = this.#rows;
    const last = rows.pop() as EntryRow;
    if (rows.length === 0) return;
    let place = 0;
    for (let child = 1; child < rows.length; child = 2 * place + 1) {
      if (this.#expiryAt(child + 1) < this.#expiryAt(child)) child++;
      if (this.#expiryAt(child) >= last.entry.expiresAt) break;
      rows[place] = rows[child] as EntryRow;
      place = child;
    }
    rows[place] = last;
  }

  #expiryAt(place: number): number {
    return place < this.#rows.length ? (this.#rows[place] as EntryRow).entry.expiresAt : Infinity;
  }
}
