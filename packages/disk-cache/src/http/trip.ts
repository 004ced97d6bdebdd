import type { Answer, Flight, Outcome } from './flights.js';
import type { Body, CacheRequest, Link, NetworkReply, ResponseHead, TimedHead } from './messages.js';
import { Policy } from './rules/policy.js';
import type { RequestRules } from './rules/request-rules.js';
import { isRedirect, supersedes } from './rules/statuses.js';
import { type StoredForm, storedForm } from './rules/storing.js';
import { freshened, isSameVersion, validatorsOf } from './rules/validation.js';
import type { CacheState } from './state.js';
import { type StoredResponse, selects } from './store/format.js';
import { isWanted } from './veto.js';

/** A request's use of the network, and what the server's replies do to the store. */
export class Trip {
  readonly #cache: CacheState;
  readonly #link: Link;
  readonly #request: CacheRequest;
  readonly #rules: RequestRules;
  readonly #signal: AbortSignal;
  readonly #epoch: number;
  #flight: Flight | undefined;
  #isCounted = false;
  #callerHasHead = false;

  constructor(cache: CacheState, link: Link, request: CacheRequest, rules: RequestRules, signal: AbortSignal) {
    this.#cache = cache;
    this.#link = link;
    this.#request = request;
    this.#rules = rules;
    this.#signal = signal;
    this.#epoch = cache.store.epoch;
  }

  /** Lets other requests wait for the reply. */
  takeWaiters(): void {
    const { flights, store } = this.#cache;
    this.#flight = flights.start(store.keyOf(this.#request), this.#request, this.#epoch, this.#signal);
  }

  release(outcome: Outcome): void {
    this.#flight?.end(outcome);
  }

  /** Sends the request as the caller made it, or asks whether `stored` is still valid. */
  async ask(stored?: StoredResponse): Promise<NetworkReply> {
    const signal = this.#flight?.signal ?? this.#signal;
    signal.throwIfAborted();
    if (!this.#isCounted) this.#cache.counts.network++;
    this.#isCounted = true;
    // A server answers a conditional POST with 412.
    const validators = stored && this.#request.method !== 'POST' ? validatorsOf(stored) : undefined;
    const silent = this.#callerHasHead;
    try {
      const reply = await this.#link.send({ signal, validators: validators ?? (silent ? {} : undefined), silent });
      reply.sent = { ...reply.sent, key: this.#request.key };
      return reply;
    } catch (error) {
      this.release({ kind: 'failed', status: undefined });
      throw error;
    }
  }

  /** Gives a stored response the head that a 304 confirmed, or drops it if it has none that may be stored. */
  async update(stored: StoredResponse, { sent }: NetworkReply, head: TimedHead | undefined): Promise<void> {
    const { store, settings } = this.#cache;
    if (!selects(sent, stored)) return;
    const form = head && storedForm(sent, head, settings);
    if (!form) {
      await store.drop(sent);
      if (head) this.release({ kind: 'unstored' });
      return;
    }
    await store.update(sent, stored, form);
    this.#announce({ sent, form });
    this.release({ kind: 'stored', answer: { sent, form } });
  }

  /** Resolves a body that stores the reply as it is read, or else drops what the reply has made out of date. */
  async keep(reply: NetworkReply): Promise<Body | undefined> {
    if (!this.#rules.mayWrite) return undefined;
    const { store, settings, flights } = this.#cache;
    const { status, sent } = reply;
    const canCopy = sent.method !== 'HEAD' && !reply.redirected && reply.framed && store.hasRoomFor(reply);
    const form = canCopy ? storedForm(sent, reply, settings) : undefined;
    if (form && (await isWanted(settings, this.#request, reply))) return this.#record(reply, form);

    if (this.#flight && !form && supersedes(status)) flights.unshareable.set(store.keyOf(sent), true);
    this.release(status >= 500 ? { kind: 'failed', status } : { kind: 'unstored' });
    // What the program has turned down, such as an error sent as 200, takes nothing's place.
    if (!form && (supersedes(status) || status === 206)) await store.drop(sent, (old) => isOutdatedBy(reply, old));
    return undefined;
  }

  /** Brings a stale response up to date, for a caller who has been served already. */
  async refresh(stored: StoredResponse): Promise<void> {
    this.#callerHasHead = true;
    const reply = await this.ask(stored);
    if (reply.status === 304) await this.update(stored, reply, confirmedHead(stored, reply));
    const body = reply.status < 500 ? await this.keep(reply) : undefined;
    if (!body) reply.discard();
    else if (!Buffer.isBuffer(body)) for await (const _ of body);
  }

  /** The body of `served` once more, for a caller whose stored copy has failed. */
  async downloadAgain(served: ResponseHead): Promise<AsyncIterable<Buffer> | Buffer[] | undefined> {
    if (!this.#rules.mayUseNetwork) return undefined;
    this.#callerHasHead = true;
    this.#flight = undefined;
    const reply = await this.ask();
    if (reply.status !== served.status || isSameVersion(served, reply) === false) return undefined;
    const body = (await this.keep(reply)) ?? reply.body;
    return Buffer.isBuffer(body) ? [body] : body;
  }

  #announce(answer: Answer): void {
    const { store, flights, settings } = this.#cache;
    const policy = new Policy(answer.form, settings, { method: answer.sent.method, isOwner: true });
    if (!policy.stale()) flights.unshareable.delete(store.keyOf(answer.sent));
    this.#flight?.announce(answer);
  }

  async #record(reply: NetworkReply, form: StoredForm): Promise<Body> {
    const { store } = this.#cache;
    const answer = { sent: reply.sent, form };
    this.#announce(answer);
    const recording = store.record(reply, form, this.#epoch, () => this.release({ kind: 'unstored' }));
    if (!reply.hasArrived()) return this.#flight?.carry(recording, answer, store.directory) ?? recording;
    // Stored at once, as nobody reads the body of a redirect, or of a response whose status says enough.
    const chunks: Buffer[] = [];
    for await (const chunk of recording) chunks.push(chunk);
    this.release({ kind: 'stored', answer });
    return Buffer.concat(chunks);
  }
}

/** The stored head after a 304, unless the 304 is about something else. */
export function confirmedHead(stored: StoredResponse, reply: NetworkReply): TimedHead | undefined {
  const isAboutIt = !reply.redirected && selects(reply.sent, stored) && isSameVersion(stored, reply) !== false;
  return isAboutIt ? freshened(stored, reply) : undefined;
}

/** Whether a reply that is not stored shows a stored response to be out of date. */
function isOutdatedBy(reply: NetworkReply, stored: StoredResponse): boolean {
  if (reply.redirected) return !isRedirect(stored.status);
  if (reply.status === 206) return isSameVersion(stored, reply) === false;
  return reply.sent.method !== 'HEAD' || reply.status !== stored.status || isSameVersion(stored, reply) === false;
}
