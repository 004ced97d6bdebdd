import { types } from 'node:util';
import { asFault, LarderError, messageOf, systemCode } from '../platform/errors.js';

export interface Eviction {
  key: string;
  /** Bytes of the value. */
  size: number;
  reason: 'size' | 'count' | 'expired' | 'damaged' | 'disk-full';
}

/** Counted by one instance since it opened. */
export interface CacheStats {
  hits: number;
  misses: number;
  writes: number;
  evictions: number;
  expirations: number;
  errors: number;
}

interface Callbacks {
  readonly onError?: ((error: LarderError) => void) | undefined;
  readonly onEvict?: ((eviction: Eviction) => void) | undefined;
}

/** Counts what happens and tells the user, whose callbacks can do the cache no harm. */
export class Reporter {
  readonly stats: CacheStats = { hits: 0, misses: 0, writes: 0, evictions: 0, expirations: 0, errors: 0 };
  /** How often a full disk has failed a caller. */
  fullDisks = 0;
  readonly #callbacks: Callbacks;
  readonly #warnedKinds = new Set<string>();

  constructor(callbacks: Callbacks) {
    this.#callbacks = callbacks;
  }

  /** `doing` completes the sentence "The cache could not …". */
  fault(error: unknown, doing: string): void {
    const fault = asFault(error, doing);
    if (fault.code === 'ERR_DISK_FULL') this.fullDisks++;
    this.report(fault);
  }

  /** For work that no caller asked for, which is not worth giving up entries for on a full disk. */
  upkeepFault(error: unknown, doing: string): void {
    this.report(asFault(error, doing));
  }

  report(fault: LarderError): void {
    this.stats.errors++;
    const { onError } = this.#callbacks;
    if (onError) guarded(onError, fault, (error) => this.#warn(callbackFailure('onError', error)));
    else this.#warn(fault);
  }

  evicted(eviction: Eviction): void {
    if (eviction.reason === 'expired') this.stats.expirations++;
    else this.stats.evictions++;
    this.call('onEvict', this.#callbacks.onEvict, eviction);
  }

  call<T>(name: string, callback: ((argument: T) => void) | undefined, argument: T): void {
    if (callback) guarded(callback, argument, (error) => this.report(callbackFailure(name, error)));
  }

  #warn(fault: LarderError): void {
    const kind = `${fault.code} ${systemCode(fault.cause)}`;
    if (this.#warnedKinds.has(kind)) return;
    this.#warnedKinds.add(kind);
    process.emitWarning(fault.message, { type: 'LarderWarning', code: fault.code });
  }
}

export function callbackFailure(name: string, cause: unknown): LarderError {
  return new LarderError('ERR_CALLBACK', `The cache's ${name} threw: ${messageOf(cause)}`, { cause });
}

function guarded<T>(callback: (argument: T) => unknown, argument: T, onFailure: (error: unknown) => void): void {
  try {
    const result = callback(argument);
    if (types.isPromise(result)) result.catch(onFailure);
  } catch (error) {
    onFailure(error);
  }
}
