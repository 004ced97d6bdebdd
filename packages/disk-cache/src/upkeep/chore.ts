import type { Clock } from '../platform/clock.js';
import { isMissing } from '../platform/errors.js';

const FIRST_RETRY_DELAY = 250;
const MAX_RETRY_DELAY = 30_000;

/** Why upkeep runs: by itself, as the instance goes idle, or for the call of that name. */
export type Goal = 'background' | 'rest' | 'trim' | 'open' | 'close' | 'flush';

/** Whether the bound on disk use must hold afterwards, and everything be on stable storage. */
export function isThorough(goal: Goal): boolean {
  return goal === 'close' || goal === 'flush';
}

/** Whether the goal is rare enough to be worth a look for work that no count in the index shows. */
export function isOccasional(goal: Goal): goal is 'open' | 'close' | 'flush' {
  return goal === 'open' || isThorough(goal);
}

/** One kind of upkeep. Each is safe beside any other process, and a failed one stops no other. */
export interface Chore {
  /** Completes the sentence "The cache could not …". */
  readonly doing: string;
  /** So far behind that writers must wait for it. */
  readonly isOverdue?: boolean;
  /** There is work that has never been tried, which need not wait because other work failed. */
  readonly hasNewWork?: boolean;
  /** For `background` it is asked after every append, so it must be cheap. */
  isDue(goal: Goal): boolean;
  /**
   * Gives false if it made no headway, after which writers do not wait for it for a while. Finding that another
   * process is at work in good time is headway.
   */
  run(goal: Goal): Promise<boolean>;
}

export interface ChoreHost {
  readonly clock: Clock;
  /** Brings the index up to date, and gives whether this instance may change the cache. */
  prepare(): Promise<boolean>;
  report(error: unknown, doing: string): void;
}

/** Runs a chore, one run at a time, and backs off while it fails. */
export class ChoreRunner {
  /** Why the last run failed, if it did. */
  failure: { readonly error: unknown } | undefined;
  readonly #chore: Chore;
  readonly #host: ChoreHost;
  #last: Promise<void> | undefined;
  #retryAt = -Infinity;
  #retryDelay = FIRST_RETRY_DELAY;
  /** The last run failed before the chore itself began, so its new work is still new, and no reason to try again. */
  #isBlocked = false;

  constructor(chore: Chore, host: ChoreHost) {
    this.#chore = chore;
    this.#host = host;
  }

  /** Settles when the runs asked for so far have ended. There is none if they have. */
  get running(): Promise<void> | undefined {
    return this.#last;
  }

  get isOverdue(): boolean {
    return this.#chore.isOverdue === true && this.#mayRun;
  }

  get #mayRun(): boolean {
    if (this.#retryAt === -Infinity || this.#host.clock.elapsed() >= this.#retryAt) return true;
    return this.#chore.hasNewWork === true && !this.#isBlocked;
  }

  /** As far as the index shows without being brought up to date. Only the background backs off. */
  isDue(goal: 'background' | 'rest' | 'trim'): boolean {
    return this.#chore.isDue(goal) && (goal === 'trim' || this.#mayRun);
  }

  /** Does the chore if it is due once `after` and any earlier run have ended. Never rejects. */
  run(goal: Goal, after?: Promise<void>): Promise<void> {
    const run = Promise.all([this.#last, after]).then(async () => {
      await this.#attempt(goal);
      if (this.#last === run) this.#last = undefined;
    });
    this.#last = run;
    return run;
  }

  async #attempt(goal: Goal): Promise<void> {
    let isDone = true;
    try {
      this.#isBlocked = true;
      const isDue = (await this.#host.prepare()) && this.#chore.isDue(goal);
      this.#isBlocked = false;
      if (isDue) isDone = await this.#chore.run(goal);
      this.failure = undefined;
    } catch (error) {
      isDone = false;
      this.failure = { error };
      // A file can only be missing here because the folder was removed, which leaves nothing to do.
      if (!isMissing(error)) this.#host.report(error, this.#chore.doing);
    }
    this.#retryAt = isDone ? -Infinity : this.#host.clock.elapsed() + this.#retryDelay;
    this.#retryDelay = this.failure ? Math.min(2 * this.#retryDelay, MAX_RETRY_DELAY) : FIRST_RETRY_DELAY;
  }
}
