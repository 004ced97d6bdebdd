import { setTimeout as sleep } from 'node:timers/promises';
import { checkAtLeast, checkCallbacks, checkCount, checkOptions, LONGEST_TIMER } from '../checks.js';
import type { RetryOptions } from './types.js';

/** Calls `action` with the attempt's number, from 1, until it succeeds, the retries run out or the signal aborts. */
export type Retrier<A> = <T>(arg: A, signal: AbortSignal, action: (attempt: number) => T | Promise<T>) => Promise<T>;

export function createRetrier<A>(retry: number | RetryOptions<A> = 0): Retrier<A> {
  const options = typeof retry === 'number' ? { retries: retry } : retry;
  checkOptions(options, 'retry: { retries: 2 }');
  const { retries = 2, delay = 100, factor = 2, maxDelay = 30_000, onFailedAttempt } = options;
  checkCount('retry.retries', retries, 0);
  checkAtLeast('retry.delay', delay, 0);
  checkAtLeast('retry.factor', factor, 1);
  checkAtLeast('retry.maxDelay', maxDelay, 0);
  checkCallbacks({ 'retry.onFailedAttempt': onFailedAttempt });

  return async (arg, signal, action) => {
    for (let attempt = 1, backOff = delay; ; attempt++, backOff *= factor) {
      try {
        return await action(attempt);
      } catch (error) {
        if (signal.aborted) throw error;
        const retryIn = attempt <= retries ? Math.min(backOff, maxDelay, LONGEST_TIMER) : undefined;
        await onFailedAttempt?.({ error, arg, attempt, retryIn });
        if (retryIn === undefined) throw error;
        await sleep(retryIn, undefined, { signal });
      }
    }
  };
}
