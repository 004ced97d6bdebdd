import type { SerialExecutor } from './executor.js';

/** Hands jobs to an executor that may be anybody's: each still runs once, and alone. Jobs must not reject. */
export class TaskRunner {
  readonly #executor: SerialExecutor;
  readonly #onRefusal: (error: unknown) => void;
  readonly #waiting = new Set<() => Promise<void>>();
  #tail = Promise.resolve();
  #isBypassed = false;

  constructor(executor: SerialExecutor, onRefusal: (error: unknown) => void) {
    this.#executor = executor;
    this.#onRefusal = onRefusal;
  }

  run(job: () => Promise<void>): Promise<void> {
    return new Promise((resolve) => {
      const task = (): Promise<void> => {
        if (!this.#waiting.delete(task)) return Promise.resolve();
        this.#tail = this.#tail.then(job);
        resolve(this.#tail);
        return this.#tail;
      };
      this.#waiting.add(task);
      if (this.#isBypassed) void task();
      else this.#submit(task);
    });
  }

  /** Runs the waiting jobs and all later ones directly. */
  bypassExecutor(): void {
    this.#isBypassed = true;
    for (const task of this.#waiting) void task();
  }

  #submit(task: () => Promise<void>): void {
    try {
      this.#executor.execute(task);
    } catch (error) {
      void task();
      // Later, since the report may call back into whoever is asking for this job.
      queueMicrotask(() => this.#onRefusal(error));
    }
  }
}
