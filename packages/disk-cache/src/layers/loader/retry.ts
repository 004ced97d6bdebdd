import { setTimeout as sleep } from 'node:timers/promises';
import { checkCount, checkDuration, type Quantity } from '../../platform/quantities.js';
import { unknownOptionCheck } from '../../platform/unknown-options.js';
import { checkAtLeast, checkCallbacks, checkOptions, LONGEST_TIMER } from '../checks.js';
import type { RetryOptions } from './types.js';

const ANY_AMOUNT = { zero: true, infinity: true };

const warnOfUnknown = unknownOptionCheck<RetryOptions<unknown>>('retry', [
  'retries',
  'delay',
  'factor',
  'maxDelay',
  'onFailedAttempt',
]);

/** Calls `action` with the attempt's number, from 1, until it succeeds, the retries run out or the signal aborts. */
export type Retrier<A> = <T>(arg: A, signal: AbortSignal, action: (attempt: number) => T | Promise<T>) => Promise<T>;

export function createRetrier<A>(retry: Quantity | RetryOptions<A> = 0): Retrier<A> {
  const options = typeof retry === 'number' || typeof retry === 'string' ? { retries: retry } : retry;
  checkOptions(options, 'retry: { retries: 2 }');
  warnOfUnknown(options);
  const { factor = 2, onFailedAttempt } = options;
  const retries = checkCount('retry.retries', options.retries ?? 2, ANY_AMOUNT);
  const delay = checkDuration('retry.delay', options.delay ?? 100, ANY_AMOUNT);
  const maxDelay = checkDuration('retry.maxDelay', options.maxDelay ?? 30_000, ANY_AMOUNT);
  checkAtLeast('retry.factor', factor, 1);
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
