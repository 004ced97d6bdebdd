import { type CacheStatus, withCacheStatus } from './cache-status.js';
import type { Answer, Flight, Outcome } from './flights.js';
import { invalidate } from './invalidation.js';
import { withKey } from './keys.js';
import {
  type Body,
  type CacheRequest,
  type Link,
  type NetworkReply,
  NO_BODY,
  type Reply,
  type TimedHead,
} from './messages.js';
import { ALL_CREDENTIALS } from './rules/credentials.js';
import { Policy } from './rules/policy.js';
import { notSatisfiable, partialContent, wantedPart } from './rules/ranges.js';
import { type RequestRules, requestRules } from './rules/request-rules.js';
import { isRedirect } from './rules/statuses.js';
import { invalidatedPaths } from './rules/storing.js';
import { callerHas, isConditional, isSameVersion, notModified } from './rules/validation.js';
import { selectAlike } from './rules/vary.js';
import type { CacheState } from './state.js';
import { isOwner, type StoredResponse, selects } from './store/format.js';
import { resumeOnFault } from './streams/resume.js';
import { confirmedHead, Trip } from './trip.js';

/** A request that others' responses have failed so often asks for itself. */
const MAX_WAITS = 3;

/** One request's way through the cache. Aborting releases all it holds, the body of its reply included. */
export class Exchange {
  readonly #cache: CacheState;
  readonly #link: Link;
  readonly #abort: AbortController;
  #request: CacheRequest;
  #rules: RequestRules;
  /** Why the request needs the server, if it does. */
  #fwd: CacheStatus['fwd'];
  /** Why it did when it began to wait for another request. */
  #waitedFor: CacheStatus['fwd'];
  /** The request fields that the URL's responses are known to depend on. */
  #vary: string[] = [];
  #trip: Trip | undefined;

  constructor(cache: CacheState, link: Link, abort: AbortController) {
    this.#cache = cache;
    this.#link = link;
    this.#abort = abort;
    this.#request = link.request;
    this.#rules = requestRules(link.request, cache.settings);
  }

  async respond(): Promise<Reply> {
    const { counts, settings, store, flights } = this.#cache;
    counts.request++;
    if (this.#rules.mayWrite && (settings.key || this.#request.method === 'POST')) await this.#chooseKey();
    this.#fwd ??= settings.methods.has(this.#request.method) ? 'request' : 'method';
    if (!this.#rules.mayRead) return this.#forward(undefined);

    const key = store.keyOf(this.#request);
    const keyed = this.#request;
    let outcome: Outcome | undefined;
    for (let waits = 0; ; waits++) {
      const earlier = flights.of(key);
      const stored = await this.#find(key, keyed);
      const hit = stored && (await this.#reuse(stored, outcome));
      if (hit) return hit;
      const mayWait = waits < MAX_WAITS && outcome?.kind !== 'failed' && outcome?.kind !== 'unstored';
      // What was stored during the look-up may have been missed by it.
      if (mayWait && earlier.some((flight) => flight.outcome?.kind === 'stored')) continue;
      const flight = mayWait ? this.#flightToJoin(key) : undefined;
      if (!flight) return this.#forward(stored);
      outcome = await flight.wait((answer) => this.#suits(answer), this.#abort.signal);
      if (outcome.kind !== 'unsuitable') continue;
      this.#vary = outcome.answer.form.vary;
      if (this.#isFreshEnough(outcome.answer)) continue;
      if (this.#rules.directives.size === 0) flights.unshareable.set(key, true);
      outcome = { kind: 'unstored' };
    }
  }

  async #chooseKey(): Promise<void> {
    let request = this.#request;
    if (request.method === 'POST') request = { ...request, body: await this.#link.holdBody() };
    if (request.method !== 'POST' || request.body) {
      this.#request = await withKey(request, this.#cache.settings);
    } else {
      this.#rules = { ...this.#rules, mayRead: false, mayWrite: false };
      this.#fwd = 'bypass';
    }
  }

  /** The stored response that could answer this request, fresh or not. */
  async #find(key: string, keyed: CacheRequest): Promise<StoredResponse | undefined> {
    const variants = await this.#cache.store.variants(key);
    this.#request = await this.#link.reveal(keyed, variants, this.#rules.mayUseNetwork);
    this.#vary = variants[0]?.vary ?? this.#vary;
    const stored = variants.find((variant) => selects(this.#request, variant));
    this.#fwd = stored ? 'miss' : variants.length > 0 ? 'vary-miss' : 'uri-miss';
    if (!stored || (this.#link.followsRedirects && isRedirect(stored.status))) return undefined;
    return wantedPart(this.#request, stored, stored.bodySize) === 'unknown' ? undefined : stored;
  }

  /** Answers without the server if the rules allow. `outcome` is that of the flight that this request waited for. */
  async #reuse(stored: StoredResponse, outcome: Outcome | undefined): Promise<Reply | undefined> {
    const policy = this.#policy(stored);
    if (!policy.storable()) return undefined;
    // It was fresh enough when its head arrived, however long the body took.
    const isAwaited = outcome?.kind === 'stored' && outcome.answer.form.receivedAt === stored.receivedAt;
    if (isAwaited) return this.#serve(stored, stored, policy, { fwd: this.#waitedFor, collapsed: true });
    const verdict = policy.judge(this.#rules);
    if (verdict === 'validate') {
      this.#fwd = policy.stale() ? 'stale' : 'request';
      return outcome?.kind === 'failed' ? this.#replaceError(stored, outcome.status, true) : undefined;
    }
    const hit = await this.#serve(stored, stored, policy, { hit: true });
    if (hit && verdict === 'serve-and-refresh' && this.#rules.mayUseNetwork) {
      this.#cache.refreshes.start(stored.bodyId, (abort) => this.#newTrip(abort).refresh(stored));
    }
    return hit;
  }

  #flightToJoin(key: string): Flight | undefined {
    const { flights, store, settings } = this.#cache;
    const request = this.#request;
    const { mayUseNetwork, mustValidate } = this.#rules;
    if (!mayUseNetwork || mustValidate || !wantsWholeBody(request) || flights.unshareable.has(key)) return undefined;
    const isBound = request.key || settings.ttl !== undefined;
    const expected = { vary: [...this.#vary, isBound ? ALL_CREDENTIALS : 'authorization'], headers: {} };
    this.#waitedFor = this.#fwd;
    return flights.of(key).find((flight) => {
      if (!flight.takesWaiters || store.wasInvalidated(flight.request, flight.epoch)) return false;
      return flight.answer ? this.#suits(flight.answer) : selectAlike(request, flight.request, expected);
    });
  }

  #suits(answer: Answer): boolean {
    return selectAlike(this.#request, answer.sent, answer.form) && this.#isFreshEnough(answer);
  }

  #isFreshEnough({ form }: Answer): boolean {
    const policy = new Policy(form, this.#cache.settings, { method: this.#request.method, isOwner: true });
    return policy.judge(this.#rules) !== 'validate';
  }

  #policy(stored: StoredResponse, head: TimedHead = stored): Policy {
    const { settings } = this.#cache;
    const hasOptions = settings.ttl !== undefined || settings.defaultTtl !== undefined || settings.staleIfError > 0;
    const asker = { method: this.#request.method, isOwner: hasOptions && isOwner(this.#request, stored) };
    return new Policy(head, settings, asker);
  }

  /** Asks the server, about `stored` if there is one. */
  async #forward(stored: StoredResponse | undefined): Promise<Reply> {
    if (!this.#rules.mayUseNetwork) {
      const headers = withCacheStatus({ 'content-length': '0' }, { detail: 'only-if-cached' });
      return { status: 504, statusText: 'Gateway Timeout', headers, body: NO_BODY };
    }
    this.#abort.signal.throwIfAborted();
    const trip = this.#ownTrip();
    if (this.#rules.mayWrite && wantsWholeBody(this.#request)) trip.takeWaiters();
    try {
      return await (stored ? this.#validate(trip, stored) : this.#pass(trip, await trip.ask()));
    } catch (error) {
      trip.release({ kind: 'unstored' });
      throw error;
    }
  }

  async #validate(trip: Trip, stored: StoredResponse): Promise<Reply> {
    // A caller's own conditions go to the server as they are, and a 304 then answers the caller, not the cache.
    const callerAsks = isConditional(this.#request.headers);
    let reply: NetworkReply;
    try {
      reply = await trip.ask(callerAsks ? undefined : stored);
    } catch (error) {
      return (await this.#replaceError(stored, undefined)) ?? Promise.reject(error);
    }

    if (reply.status !== 304) {
      const stale = await this.#replaceError(stored, reply.status);
      if (!stale) return this.#pass(trip, reply);
      trip.release({ kind: 'failed', status: reply.status });
      reply.discard();
      return stale;
    }
    const head = confirmedHead(stored, reply);
    if (callerAsks) {
      if (head && isSameVersion(stored, reply)) await trip.update(stored, reply, head);
      return this.#pass(trip, reply);
    }
    reply.discard();
    const status: CacheStatus = { fwd: this.#fwd, 'fwd-status': 304 };
    const hit = head && (await this.#serve(stored, head, this.#policy(stored, head), status));
    await trip.update(stored, reply, hit && head);
    return hit ?? this.#pass(trip, await trip.ask());
  }

  async #replaceError(
    stored: StoredResponse,
    status: number | undefined,
    collapsed = false,
  ): Promise<Reply | undefined> {
    const policy = this.#policy(stored);
    if (this.#abort.signal.aborted || !policy.storable() || !policy.mayReplaceError(this.#rules, status))
      return undefined;
    return this.#serve(stored, stored, policy, {
      fwd: this.#fwd,
      'fwd-status': status,
      collapsed,
      detail: 'stale-if-error',
    });
  }

  /** Hands a reply from the network to the caller. */
  async #pass(trip: Trip, reply: NetworkReply): Promise<Reply> {
    if (this.#rules.unsafe && (reply.status < 400 || reply.redirected)) await this.#invalidate(reply);
    const kept = await trip.keep(reply);
    const status: CacheStatus = { fwd: this.#fwd, 'fwd-status': reply.status, stored: kept !== undefined };
    return { ...reply, headers: withCacheStatus(reply.headers, status), body: kept ?? reply.body };
  }

  async #invalidate(reply: NetworkReply): Promise<void> {
    const { methods } = this.#cache.settings;
    // A POST that the program caches is a query, which changes no other query's answer.
    const underAnyKey = methods.has('POST') && !methods.has(this.#request.method);
    const paths = invalidatedPaths(this.#request, reply);
    await Promise.all(paths.map((path) => invalidate(this.#cache, { ...this.#request, path }, underAnyKey)));
  }

  /** Answers with a stored body under `head`, or resolves `undefined` if the body is gone. */
  async #serve(stored: StoredResponse, head: TimedHead, policy: Policy, how: CacheStatus): Promise<Reply | undefined> {
    const { store, counts } = this.#cache;
    const request = this.#request;
    const wanted = callerHas(request.headers, head) ? 'nothing' : wantedPart(request, head, stored.bodySize);
    const part = typeof wanted === 'object' ? wanted : undefined;
    let shown = part ? partialContent(head, part, stored.bodySize) : head;
    if (wanted === 'nothing') shown = notModified(head);
    if (wanted === 'unsatisfiable') shown = notSatisfiable(stored.bodySize);

    const needsBody = request.method !== 'HEAD' && wanted !== 'nothing' && wanted !== 'unsatisfiable';
    let body: Body | undefined;
    if (needsBody) body = await store.bodies.open(stored, part, this.#abort);
    else if (await store.hasBody(stored)) body = NO_BODY;
    if (!body) return undefined;
    const { status, statusText } = shown;
    if (!Buffer.isBuffer(body)) {
      const size = part ? part.end - part.start + 1 : stored.bodySize;
      body = resumeOnFault(body, size, () => this.#ownTrip().downloadAgain({ ...head, status }));
    }

    counts.hit++;
    const left = Math.floor(policy.maxAge() - policy.age());
    const headers = withCacheStatus(shown.headers, { ...how, ttl: Number.isFinite(left) ? left : undefined });
    headers.age = String(Math.floor(policy.age()));
    return { status, statusText, headers, body };
  }

  #ownTrip(): Trip {
    this.#trip ??= this.#newTrip(this.#abort);
    return this.#trip;
  }

  #newTrip({ signal }: AbortController): Trip {
    return new Trip(this.#cache, this.#link, this.#request, this.#rules, signal);
  }
}

function wantsWholeBody({ method, headers }: CacheRequest): boolean {
  return method !== 'HEAD' && !('range' in headers);
}
