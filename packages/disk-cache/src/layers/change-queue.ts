const ignore = (): void => {};

/** Puts changes in call order for a store that does not: one at a time for each key, and a clear alone. */
export class ChangeQueue {
  /** The end of the last change to each key, and of the last clear. These never reject. */
  readonly #changes = new Map<string, Promise<void>>();
  #clearing: Promise<void> | undefined;

  /** The clear under way, if there is one. */
  get clearing(): Promise<void> | undefined {
    return this.#clearing;
  }

  isChanging(key: string): boolean {
    return this.#changes.has(key);
  }

  /** What to wait for to see every change made so far to a key, if there is anything. */
  pending(key: string): Promise<unknown> | undefined {
    const change = this.#changes.get(key);
    return change && this.#clearing ? Promise.all([change, this.#clearing]) : (change ?? this.#clearing);
  }

  change<T>(key: string, action: () => Promise<T>): Promise<T> {
    const result = (this.pending(key)?.then(action) ?? action()).finally(() => {
      if (this.#changes.get(key) === end) this.#changes.delete(key);
    });
    const end: Promise<void> = result.then(ignore, ignore);
    this.#changes.set(key, end);
    return result;
  }

  clear(action: () => Promise<void>): Promise<void> {
    const result = Promise.all([this.#clearing, ...this.#changes.values()])
      .then(action)
      .finally(() => {
        if (this.#clearing === end) this.#clearing = undefined;
      });
    const end: Promise<void> = result.catch(ignore);
    this.#clearing = end;
    return result;
  }
}
