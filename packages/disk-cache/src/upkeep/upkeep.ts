import { GroupedJob } from '../platform/grouped-job.js';
import { Pacer } from '../platform/pacer.js';
import type { BackPressure } from '../store/committer.js';
import { callbackFailure } from '../store/reporter.js';
import type { Store } from '../store/store.js';
import type { SerialExecutor } from './executor.js';
import { FullDiskRelief } from './full-disk.js';
import { Housekeeper, type Outcome } from './housekeeper.js';
import { TaskRunner } from './task-runner.js';
import { isOverdue } from './thresholds.js';
import { needsTrim, trim } from './trim.js';

const BUSY_DELAY = 50;
const FIRST_RETRY_DELAY = 250;
const MAX_RETRY_DELAY = 30_000;

/** Decides when background work runs, and makes writers wait when it has fallen behind. */
export class Upkeep implements BackPressure {
  readonly #store: Store;
  readonly #tasks: TaskRunner;
  readonly #housekeeper: Housekeeper;
  readonly #fullDisk: FullDiskRelief;
  readonly #trims: GroupedJob;
  /** The pass that waits for the executor, and the one under way. */
  #nextPass: Promise<void> | undefined;
  #currentPass: Promise<void> | undefined;
  #trimWaiters: ((trim: Promise<void>) => void)[] = [];
  #isTrimComing = false;
  #hasTrimFailed = false;
  #isDiskFull = false;
  /** Unless it is `done`, housekeeping waits for a timer. */
  #lastOutcome: Outcome = 'done';
  #retryDelay = FIRST_RETRY_DELAY;
  #cancelRetry: (() => void) | undefined;
  #isClosing = false;

  constructor(store: Store, executor: SerialExecutor) {
    const pacer = new Pacer(store.clock);
    this.#store = store;
    this.#housekeeper = new Housekeeper(store, pacer);
    this.#fullDisk = new FullDiskRelief(store, pacer);
    this.#trims = new GroupedJob(() => this.#trim(pacer));
    this.#tasks = new TaskRunner(executor, (error) => store.reporter.report(callbackFailure('executor', error)));
    store.onChange = () => this.check();
    store.reporter.onDiskFull = () => {
      this.#isDiskFull = true;
      this.check();
    };
  }

  /** Starts whatever is due. It is called after every append, so it must be cheap. */
  check(): void {
    const store = this.#store;
    if (this.#isClosing || this.#isTrimComing || !this.#mayChange) return;
    if (this.#nextPass && !this.#currentPass) return;
    const isTrimDue = !this.#hasTrimFailed && (needsTrim(store) || !store.owedRemovals.isEmpty);
    if (this.#currentPass) {
      if (isTrimDue) void this.#trimAlongside();
    } else if (isTrimDue || (this.#lastOutcome === 'done' && (this.#isDiskFull || this.#housekeeper.isDue))) {
      void this.#schedule();
    }
  }

  /** Trims, and then does the housekeeping that is due, even if that has just failed. */
  tidy(): Promise<void> {
    this.#lastOutcome = 'done';
    return this.#schedule();
  }

  flush(): Promise<void> {
    return this.#tasks.run(() => this.#runPass(true));
  }

  trimmed(): Promise<void> {
    if (this.#currentPass) return this.#trims.run();
    const trimmed = new Promise<void>((resolve) => this.#trimWaiters.push(resolve));
    void this.#schedule();
    return trimmed;
  }

  relief(): Promise<void> | undefined {
    const isBehind = this.#isDiskFull || (this.#lastOutcome !== 'failed' && isOverdue(this.#store));
    return isBehind && this.#mayChange ? (this.#currentPass ?? this.#schedule()) : undefined;
  }

  /** From now on work runs only when asked for, and without the executor, which may be shutting down too. */
  beginClosing(): void {
    this.#isClosing = true;
    this.#cancelRetry?.();
    this.#tasks.bypassExecutor();
  }

  /** Waits for the work under way. */
  close(): Promise<void> {
    return this.#tasks.run(() => this.#housekeeper.close());
  }

  get #mayChange(): boolean {
    return !this.#store.settings.isReadOnly && this.#store.isOwnVersion;
  }

  #schedule(): Promise<void> {
    this.#nextPass ??= this.#tasks.run(() => {
      this.#nextPass = undefined;
      return this.#runPass(false);
    });
    return this.#nextPass;
  }

  async #runPass(isFlush: boolean): Promise<void> {
    this.#currentPass = Promise.resolve().then(async () => {
      const outcome = await this.#pass(isFlush);
      this.#currentPass = undefined;
      if (outcome) this.#conclude(outcome);
    });
    await this.#currentPass;
    await this.#trims.idle();
    this.check();
  }

  /** Gives `undefined` if housekeeping is still waiting for its timer. */
  async #pass(isFlush: boolean): Promise<Outcome | undefined> {
    const store = this.#store;
    if (this.#isDiskFull && this.#mayChange) {
      await this.#fullDisk.giveUpSpace().catch((error: unknown) => store.reporter.fault(error, 'give up space'));
    }
    this.#isDiskFull = false;
    const trimming = this.#trims.run();
    for (const resolve of this.#trimWaiters.splice(0)) resolve(trimming);
    await trimming.catch(() => {});
    if (!this.#mayChange) return 'done';
    if (isFlush) return this.#housekeeper.flush();
    const mayTidy = this.#lastOutcome === 'done' || (this.#lastOutcome === 'busy' && isOverdue(store));
    if (!mayTidy) return undefined;
    return this.#housekeeper.isDue ? this.#housekeeper.tidy() : 'done';
  }

  #conclude(outcome: Outcome): void {
    this.#lastOutcome = outcome === 'done' && this.#hasTrimFailed ? 'failed' : outcome;
    if (this.#lastOutcome === 'done') this.#retryDelay = FIRST_RETRY_DELAY;
    else this.#retryLater(this.#lastOutcome === 'busy');
  }

  #retryLater(isBusy: boolean): void {
    this.#cancelRetry?.();
    if (this.#isClosing) return;
    this.#cancelRetry = this.#store.clock.later(isBusy ? BUSY_DELAY : this.#retryDelay, () => {
      if (!isBusy) this.#retryDelay = Math.min(2 * this.#retryDelay, MAX_RETRY_DELAY);
      this.#lastOutcome = 'done';
      this.#hasTrimFailed = false;
      this.check();
    });
  }

  /** A long reclaim or checkpoint must not hold up trimming, so the task that runs it takes that on as well. */
  async #trimAlongside(): Promise<void> {
    this.#isTrimComing = true;
    await this.#store.clock.nextTurn();
    this.#isTrimComing = false;
    if (this.#currentPass) await this.#trims.run().catch(() => {});
    else this.check();
  }

  async #trim(pacer: Pacer): Promise<void> {
    if (this.#store.settings.isReadOnly) return;
    try {
      await trim(this.#store, pacer);
      this.#hasTrimFailed = false;
    } catch (error) {
      this.#hasTrimFailed = true;
      this.#conclude('failed');
      this.#store.reporter.fault(error, 'evict entries');
      throw error;
    }
  }
}
