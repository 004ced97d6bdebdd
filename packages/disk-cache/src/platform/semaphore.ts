interface Waiter {
  readonly admit: () => void;
  next?: Waiter;
}

/** Admits a fixed number of holders at once, first come first served. */
export class Semaphore {
  #free: number;
  #first: Waiter | undefined;
  #last: Waiter | undefined;

  constructor(places: number) {
    this.#free = places;
  }

  get isFree(): boolean {
    return this.#free > 0;
  }

  tryAcquire(): boolean {
    if (this.#free === 0) return false;
    this.#free--;
    return true;
  }

  async acquire(): Promise<void> {
    if (this.tryAcquire()) return;
    await new Promise<void>((admit) => {
      const waiter: Waiter = { admit };
      if (this.#first && this.#last) this.#last.next = waiter;
      else this.#first = waiter;
      this.#last = waiter;
    });
  }

  release(): void {
    const waiter = this.#first;
    if (waiter) {
      this.#first = waiter.next;
      waiter.admit();
    } else {
      this.#free++;
    }
  }
}
