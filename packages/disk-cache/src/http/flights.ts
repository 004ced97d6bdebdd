// Requests that are on their way to the server, so that others for the same response can wait instead of asking too.
import { clearTimeout, setTimeout } from 'node:timers';
import { LRUCache } from 'lru-cache';
import type { CacheRequest } from './messages.js';
import type { StoredForm } from './rules/storing.js';
import { Backlog } from './streams/backlog.js';

/** Milliseconds without a byte of the body, after which nobody waits for it. */
const STALL = 5000;
/** How long anybody waits for a body without a length, which may have no end. */
const MAX_OPEN_ENDED_WAIT = 30_000;
const REMEMBERED_UNSHAREABLE = 1024;

/** A response that is being stored, and the request that it answers. */
export interface Answer {
  sent: CacheRequest;
  form: StoredForm;
}

export type Outcome =
  /** The answer is in the store, unless the disk or an invalidation kept it out. */
  | { kind: 'stored'; answer: Answer }
  /** The answer is not for this waiter. */
  | { kind: 'unsuitable'; answer: Answer }
  /** The server answered with an error, or was out of reach. */
  | { kind: 'failed'; status: number | undefined }
  /** The response is not being stored. */
  | { kind: 'unstored' }
  /** The download stalled or broke off. */
  | { kind: 'broken' };

interface Waiter {
  suits(answer: Answer): boolean;
  leave(outcome: Outcome): void;
}

/** One request to the server. It goes on for as long as its own caller or any waiter wants it. */
export class Flight {
  readonly request: CacheRequest;
  readonly epoch: number;
  answer: Answer | undefined;
  outcome: Outcome | undefined;
  readonly #network = new AbortController();
  readonly #caller: AbortSignal;
  readonly #waiters = new Set<Waiter>();
  readonly #onEnd: () => void;
  #stall: NodeJS.Timeout | undefined;
  #waitedSince = 0;
  #wakePump: (() => void) | undefined;

  constructor(request: CacheRequest, epoch: number, caller: AbortSignal, onEnd: () => void) {
    this.request = request;
    this.epoch = epoch;
    this.#caller = caller;
    this.#onEnd = onEnd;
    caller.addEventListener('abort', () => this.#review(), { once: true });
  }

  /** Aborts when nobody wants the response any more. */
  get signal(): AbortSignal {
    return this.#network.signal;
  }

  /** A caller who gave up before any answer may have met a dead connection, which its retry must not wait for. */
  get takesWaiters(): boolean {
    return !this.outcome && (this.answer !== undefined || !this.#caller.aborted);
  }

  /** Resolves when there is no more reason to wait, and rejects if `signal` aborts. */
  wait(suits: Waiter['suits'], signal: AbortSignal): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const onAbort = (): void => {
        reject(signal.reason);
        waiter.leave({ kind: 'broken' });
      };
      const waiter: Waiter = {
        suits,
        leave: (outcome) => {
          signal.removeEventListener('abort', onAbort);
          this.#waiters.delete(waiter);
          resolve(outcome);
          this.#review();
        },
      };
      signal.addEventListener('abort', onAbort);
      this.#waiters.add(waiter);
      this.#review();
    });
  }

  /** Lets go at once of the waiters that this answer will not serve. */
  announce(answer: Answer): void {
    this.answer = answer;
    for (const waiter of this.#waiters) if (!waiter.suits(answer)) waiter.leave({ kind: 'unsuitable', answer });
    this.#review();
  }

  /** Only the first outcome counts. */
  end(outcome: Outcome): void {
    if (this.outcome) return;
    this.outcome = outcome;
    this.#onEnd();
    for (const waiter of this.#waiters) waiter.leave(outcome);
  }

  /** Gives the caller a body that is being stored. While others wait, it downloads however slowly the caller reads. */
  carry(recording: AsyncIterable<Buffer>, answer: Answer, directory: string | undefined): AsyncIterable<Buffer> {
    const backlog = new Backlog(directory, () => this.#wakePump?.());
    const cancel = (): void => backlog.cancel(this.#caller.reason);
    if (this.#caller.aborted) cancel();
    else this.#caller.addEventListener('abort', cancel, { once: true });
    this.#pump(recording, backlog).then(
      () => {
        this.end({ kind: 'stored', answer });
        backlog.end();
      },
      (error: unknown) => {
        this.end({ kind: 'broken' });
        backlog.fail(error);
      },
    );
    return backlog;
  }

  async #pump(recording: AsyncIterable<Buffer>, backlog: Backlog): Promise<void> {
    const isOpenEnded = this.answer?.form.headers['content-length'] === undefined;
    for await (const chunk of recording) {
      backlog.push(chunk);
      this.#stall?.refresh();
      const isOverdue = isOpenEnded && this.#stall && performance.now() - this.#waitedSince > MAX_OPEN_ENDED_WAIT;
      if (isOverdue || backlog.cannotSpill) this.end({ kind: 'broken' });
      while (backlog.isFull && this.#waiters.size === 0) {
        await new Promise<void>((resolve) => {
          this.#wakePump = resolve;
        });
      }
    }
  }

  /** Brings the request and the timer in line with who is waiting. */
  #review(): void {
    if (this.#waiters.size === 0) {
      clearTimeout(this.#stall);
      this.#stall = undefined;
      if (!this.#caller.aborted) return;
      this.end({ kind: 'broken' });
      this.#network.abort(this.#caller.reason);
    } else if (this.answer && !this.#stall && !this.outcome) {
      this.#stall = setTimeout(() => this.end({ kind: 'broken' }), STALL);
      this.#waitedSince = performance.now();
      this.#wakePump?.();
    }
  }
}

/** The flights of one cache, by the key of their list of variants. */
export class Flights {
  readonly #byKey = new Map<string, readonly Flight[]>();
  /** Keys whose last response was of no use to others. Waiting for the next one would only double the delay. */
  readonly unshareable = new LRUCache<string, true>({ max: REMEMBERED_UNSHAREABLE });

  of(key: string): readonly Flight[] {
    return this.#byKey.get(key) ?? [];
  }

  start(key: string, request: CacheRequest, epoch: number, caller: AbortSignal): Flight {
    const flight = new Flight(request, epoch, caller, () => {
      const others = this.of(key).filter((other) => other !== flight);
      if (others.length > 0) this.#byKey.set(key, others);
      else this.#byKey.delete(key);
    });
    this.#byKey.set(key, [...this.of(key), flight]);
    return flight;
  }
}
