import { LarderError } from '../../index.js';
import { hasCode, LONGEST_TIMER, messageOf } from '../checks.js';

/** Stands for the result of a call that failed, timed out or was not made. */
export const SKIPPED = Symbol('skipped');

export interface BreakerSettings {
  /** Names the level in messages. */
  label: string;
  timeout: number;
  retryAfter: number;
  report: (error: LarderError) => void;
}

/** Calls one level. It reports failures, gives up on a call that hangs, and then leaves the level alone for a while. */
export class CircuitBreaker {
  readonly #settings: BreakerSettings;
  #restUntil = 0;

  constructor(settings: BreakerSettings) {
    this.#settings = settings;
  }

  get isResting(): boolean {
    return performance.now() < this.#restUntil;
  }

  /** Never rejects. `onLate` is told if a call that timed out ends after all, since it may still have had its effect. */
  call<T>(action: () => Promise<T>, onLate?: (succeeded: boolean) => void): Promise<T | typeof SKIPPED> {
    if (this.isResting) return Promise.resolve(SKIPPED);
    const { label, timeout, retryAfter, report } = this.#settings;
    return new Promise((resolve) => {
      let timedOut = false;
      const giveUp = (): void => {
        timedOut = true;
        this.#restUntil = performance.now() + retryAfter;
        report(new LarderError('ERR_LEVEL_TIMEOUT', `${label} did not answer within ${timeout} ms and is skipped.`));
        resolve(SKIPPED);
      };
      const timer = timeout <= LONGEST_TIMER ? setTimeout(giveUp, timeout) : undefined;
      const finish = (result: T | typeof SKIPPED): void => {
        clearTimeout(timer);
        if (timedOut) onLate?.(result !== SKIPPED);
        else resolve(result);
      };
      new Promise<T>((settle) => settle(action())).then(finish, (error: unknown) => {
        if (!timedOut) this.#reportFailure(error);
        finish(SKIPPED);
      });
    });
  }

  #reportFailure(error: unknown): void {
    const cause = hasCode(error, 'ERR_LEVEL_FAILED') ? (error.cause ?? error) : error;
    const message = `${this.#settings.label} failed and is skipped: ${messageOf(cause)}`;
    this.#settings.report(new LarderError('ERR_LEVEL_FAILED', message, { cause }));
  }
}
