/** Lets many callers share runs of one job, where each needs a run that began after it asked. */
export class GroupedJob {
  readonly #job: () => Promise<void>;
  #running: Promise<void> | undefined;
  #next: Promise<void> | undefined;

  constructor(job: () => Promise<void>) {
    this.#job = job;
  }

  run(): Promise<void> {
    if (this.#next) return this.#next;
    if (this.#running === undefined) return this.#start();
    const start = (): Promise<void> => {
      this.#next = undefined;
      return this.#start();
    };
    this.#next = this.#running.then(start, start);
    return this.#next;
  }

  /** Resolves when no run is under way or asked for. */
  async idle(): Promise<void> {
    for (let run = this.#next ?? this.#running; run; run = this.#next ?? this.#running) await run.catch(() => {});
  }

  #start(): Promise<void> {
    // The job starts a tick later, so that it finds itself running if it calls back here.
    this.#running = Promise.resolve()
      .then(this.#job)
      .finally(() => {
        this.#running = undefined;
      });
    return this.#running;
  }
}
