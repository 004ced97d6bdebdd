/** The background requests of `stale-while-revalidate`: at most one at a time for each stored response. */
export class Refreshes {
  readonly #running = new Map<string, { done: Promise<void>; abort: AbortController }>();
  #stopped = false;

  start(id: string, refresh: (abort: AbortController) => Promise<void>): void {
    if (this.#stopped || this.#running.has(id)) return;
    const abort = new AbortController();
    const done = refresh(abort)
      // Nobody waits for the result: the response stays stale, and the next request tries again.
      .catch((error: unknown) => abort.abort(error))
      .finally(() => this.#running.delete(id));
    this.#running.set(id, { done, abort });
  }

  async settled(): Promise<void> {
    await Promise.all([...this.#running.values()].map(({ done }) => done));
  }

  /** Starts no more, and cancels those that are still running after `grace` milliseconds. */
  async stop(grace: number): Promise<void> {
    this.#stopped = true;
    if (this.#running.size === 0) return;
    const timer = setTimeout(() => {
      for (const { abort } of this.#running.values()) abort.abort();
    }, grace);
    await this.settled();
    clearTimeout(timer);
  }
}
