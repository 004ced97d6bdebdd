import { clearInterval, setInterval } from 'node:timers';
import { LarderError } from '../../index.js';
import { asFault } from '../../platform/errors.js';
import type { EntryCipher } from './entry-cipher.js';
import { KeyStore, type KeyStoreOptions } from './key-store.js';
import type { Secret } from './options.js';

const CHECK_INTERVAL = 500;

const ignore = (): void => {};

/** Watches that an open cache's key is still the directory's, so that nothing is written under a key that is gone. */
export class KeyGuard {
  readonly #store: KeyStore;
  readonly #report: (error: LarderError) => void;
  readonly #timer: NodeJS.Timeout;
  /** The end of the last call on the store. It never rejects. */
  #work: Promise<void> = Promise.resolve();
  /** The files as they were at the last check, unless that one has to be repeated. */
  #checked: string | undefined;
  #problem: LarderError | undefined;

  private constructor(store: KeyStore, report: (error: LarderError) => void) {
    this.#store = store;
    this.#report = report;
    this.#timer = watch(new WeakRef(this));
  }

  static async unlock(options: KeyStoreOptions, report: (error: LarderError) => void): Promise<KeyGuard> {
    return new KeyGuard(await KeyStore.unlock(options), report);
  }

  get cipher(): EntryCipher {
    return this.#store.cipher;
  }

  /** Whether the last check found that what is written now can be read after a restart. */
  get isCurrent(): boolean {
    return this.#problem === undefined;
  }

  /** Costs one `stat`, or two with a key file. */
  needsCheck(): boolean {
    return this.#checked !== this.#store.fingerprint();
  }

  /** Never rejects. A deleted header is put back only for the sake of entries, so an idle cache stays deleted. */
  check(mayRestore: boolean): Promise<void> {
    return this.#queue(async () => {
      const fingerprint = this.#store.fingerprint();
      if (fingerprint === this.#checked) return;
      this.#checked = undefined;
      try {
        if (!(await this.#store.follow(mayRestore))) throw new Error('it was deleted, and returns with the next write');
        await this.#store.checkKeyFile();
        this.#problem = undefined;
        this.#checked = fingerprint;
      } catch (error) {
        // A verdict on the files holds until they change. A failure to read or write them may pass.
        if (error instanceof LarderError) this.#checked = fingerprint;
        const problem = asFault(error, 'use its header');
        if (problem.code !== this.#problem?.code) this.#report(explained(problem));
        this.#problem = problem;
      }
    });
  }

  changeSecret(secret: Secret): Promise<void> {
    return this.#queue(async () => {
      this.#checked = undefined;
      await this.#store.changeSecret(secret);
    });
  }

  destroy(): Promise<void> {
    return this.#queue(() => this.#store.destroy()).finally(() => this.close());
  }

  close(): Promise<void> {
    clearInterval(this.#timer);
    return this.#queue(() => this.#store.release());
  }

  #queue(work: () => Promise<void>): Promise<void> {
    const result = this.#work.then(work);
    this.#work = result.catch(ignore);
    return result;
  }
}

function explained(problem: LarderError): LarderError {
  if (problem.code !== 'ERR_WRONG_KEY') return problem;
  return new LarderError(problem.code, `This SecureCache has stopped storing. ${problem.message}`);
}

/** Holds the guard weakly, so that a cache that was dropped without `close` can be collected. */
function watch(reference: WeakRef<KeyGuard>): NodeJS.Timeout {
  let isChecking = false;
  const timer = setInterval(async () => {
    const guard = reference.deref();
    if (!guard) clearInterval(timer);
    if (isChecking || !guard?.needsCheck()) return;
    isChecking = true;
    await guard.check(false);
    isChecking = false;
  }, CHECK_INTERVAL);
  return timer.unref();
}
