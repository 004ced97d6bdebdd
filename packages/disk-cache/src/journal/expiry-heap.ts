/** The slots of entries that expire, soonest first. */
export class ExpiryHeap {
  readonly #expiryOf: (slot: number) => number;
  readonly #slots: number[] = [];
  /** Each slot's place in `#slots`. */
  #places = new Int32Array(0);

  constructor(expiryOf: (slot: number) => number) {
    this.#expiryOf = expiryOf;
  }

  get soonest(): number {
    return this.#slots.length === 0 ? Infinity : this.#expiryAt(0);
  }

  add(slot: number): void {
    if (slot >= this.#places.length) {
      const larger = new Int32Array(2 * slot + 16);
      larger.set(this.#places);
      this.#places = larger;
    }
    this.#slots.push(slot);
    this.#settle(slot, this.#slots.length - 1);
  }

  delete(slot: number): void {
    const last = this.#slots.pop() as number;
    if (last !== slot) this.#settle(last, this.#places[slot] as number);
  }

  /** Up to `limit` slots that have expired by `now`. */
  due(now: number, limit: number): number[] {
    const due: number[] = [];
    const places = [0];
    for (let place = places.pop(); place !== undefined && due.length < limit; place = places.pop()) {
      if (place >= this.#slots.length || this.#expiryAt(place) > now) continue;
      due.push(this.#slots[place] as number);
      places.push(2 * place + 2, 2 * place + 1);
    }
    return due;
  }

  /** Puts `slot` in the hole at `hole`, or as far above or below it as its expiry demands. */
  #settle(slot: number, hole: number): void {
    const expiry = this.#expiryOf(slot);
    const { length } = this.#slots;
    let place = hole;
    while (place > 0 && this.#expiryAt((place - 1) >> 1) > expiry) place = this.#pull((place - 1) >> 1, place);
    for (let child = 2 * place + 1; child < length; child = 2 * place + 1) {
      if (child + 1 < length && this.#expiryAt(child + 1) < this.#expiryAt(child)) child++;
      if (this.#expiryAt(child) >= expiry) break;
      place = this.#pull(child, place);
    }
    this.#slots[place] = slot;
    this.#places[slot] = place;
  }

  /** Moves a slot into the hole, and gives the hole that it leaves. */
  #pull(from: number, hole: number): number {
    const slot = this.#slots[from] as number;
    this.#slots[hole] = slot;
    this.#places[slot] = hole;
    return from;
  }

  #expiryAt(place: number): number {
    return this.#expiryOf(this.#slots[place] as number);
  }
}
