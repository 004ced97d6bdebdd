import type { Clock } from '../platform/clock.js';
import type { BackPressure } from '../store/write-queue.js';
import { type Goal, isOccasional } from './chore.js';
import type { Chores } from './chores.js';
import type { TaskRunner } from './task-runner.js';

/** One go through the chores. It is queued for the executor, then running, and then gone. */
interface Pass {
  readonly goal: Goal;
  readonly started: Promise<void>;
  readonly ended: Promise<void>;
  isRunning: boolean;
}

/**
 * Decides when chores run. Its state is that of its first pass:
 *
 * | state   | when work is due                                           |
 * | ------- | ---------------------------------------------------------- |
 * | idle    | a pass is queued                                           |
 * | queued  | nothing: that pass will find it                            |
 * | running | a trim runs alongside; anything else waits for the next one |
 * | closing | nothing: only the passes that `close` asks for run         |
 */
export class Upkeep implements BackPressure {
  readonly #chores: Chores;
  readonly #tasks: TaskRunner;
  readonly #clock: Clock;
  readonly #passes: Pass[] = [];
  #isClosing = false;

  constructor(chores: Chores, tasks: TaskRunner, clock: Clock) {
    this.#chores = chores;
    this.#tasks = tasks;
    this.#clock = clock;
  }

  get state(): 'idle' | 'queued' | 'running' | 'closing' {
    const [pass] = this.#passes;
    if (this.#isClosing) return 'closing';
    return pass === undefined ? 'idle' : pass.isRunning ? 'running' : 'queued';
  }

  /** Starts whatever is due. It is called after every append, so it must be cheap. */
  check(goal: 'background' | 'rest' = 'background'): void {
    const { state } = this;
    const { trim, inOrder, mayRun } = this.#chores;
    if (!mayRun) return;
    if (state === 'idle' && inOrder.some((chore) => chore.isDue(goal))) this.#request(goal);
    // On the next turn, so that the writes of this one share it.
    if (state === 'running' && !trim.running && trim.isDue('background'))
      void trim.run('background', this.#clock.nextTurn());
  }

  /** Does all that is due for `goal`, even if it has just failed. */
  run(goal: Goal): Promise<void> {
    return this.#request(goal).ended;
  }

  /** Starts the upkeep of a cache that has just been opened. Gives what `open` should wait for. */
  start(): Promise<void> | undefined {
    const { compaction, trim } = this.#chores;
    if (!compaction.followsBusyWriter) return this.run('open');
    const pass = this.run('background');
    return trim.isDue('trim') ? pass : undefined;
  }

  get canTrim(): boolean {
    return this.#chores.mayRun;
  }

  async trimmed(): Promise<void> {
    const { trim } = this.#chores;
    await (this.#passes[0] ?? this.#request('background')).started;
    await trim.run('background');
    if (trim.failure) throw trim.failure.error;
  }

  caughtUp(): Promise<void> | undefined {
    const isBehind = this.#chores.inOrder.some((chore) => chore.isOverdue) && this.#chores.mayRun;
    return isBehind ? (this.#passes[0] ?? this.#request('background')).ended : undefined;
  }

  /** From now on work runs only when asked for, and without the executor, which may be shutting down too. */
  beginClosing(): void {
    this.#isClosing = true;
    this.#tasks.bypassExecutor();
  }

  /** Waits for the work under way. */
  close(): Promise<void> {
    return this.#tasks.run(async () => {
      await this.#settle();
      await this.#chores.close();
    });
  }

  #request(goal: Goal): Pass {
    const last = this.#passes.at(-1);
    if (last && !last.isRunning && last.goal === goal) return last;
    let [start, end] = [(): void => {}, (): void => {}];
    const started = new Promise<void>((resolve) => (start = resolve));
    const ended = new Promise<void>((resolve) => (end = resolve));
    const pass: Pass = { goal, started, ended, isRunning: false };
    this.#passes.push(pass);
    void this.#tasks.run(async () => {
      pass.isRunning = true;
      start();
      await this.#doChores(goal);
      this.#passes.splice(this.#passes.indexOf(pass), 1);
      end();
      this.check();
    });
    return pass;
  }

  async #doChores(goal: Goal): Promise<void> {
    for (const chore of this.#chores.inOrder) {
      // Each run brings the index up to date, and then asks the chore itself.
      if (isOccasional(goal) || (goal === 'trim' && chore === this.#chores.trim) || chore.isDue(goal))
        await chore.run(goal);
    }
    await this.#settle();
  }

  async #settle(): Promise<void> {
    await this.#chores.trim.running;
    await this.#chores.turn.release();
  }
}
