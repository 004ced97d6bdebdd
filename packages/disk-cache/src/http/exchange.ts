import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import {
  type Body,
  type CacheRequest,
  type NetworkReply,
  NO_BODY,
  type Reply,
  type RequestHeaders,
  type Send,
  type TimedHead,
} from './messages.js';
import type { Refreshes } from './refreshes.js';
import { resumeOnFault } from './resume.js';
import { Policy } from './rules/policy.js';
import { type RequestRules, requestRules } from './rules/request-rules.js';
import { hasDefiniteEnd, invalidatedPaths, isStorable, supersedes } from './rules/storing.js';
import { callerHas, freshened, isConditional, isSameVersion, notModified, validatorsOf } from './rules/validation.js';
import type { StoredResponse } from './store/format.js';
import type { ResponseStore } from './store/response-store.js';

const SERVER_ERRORS = new Set([500, 502, 503, 504]);

/** What the exchanges of one cache have in common. */
export interface CacheState {
  store: ResponseStore;
  refreshes: Refreshes;
  counts: { request: number; network: number; hit: number };
}

/** One request's way through the cache. Aborting releases all it holds, the body of its reply included. */
export class Exchange {
  readonly #cache: CacheState;
  readonly #store: ResponseStore;
  readonly #request: CacheRequest;
  readonly #rules: RequestRules;
  readonly #send: Send;
  readonly #abort: AbortController;
  readonly #epoch: number;
  #usedNetwork = false;
  #callerHasHead = false;

  constructor(cache: CacheState, request: CacheRequest, send: Send, abort: AbortController) {
    this.#cache = cache;
    this.#store = cache.store;
    this.#request = request;
    this.#rules = requestRules(request);
    this.#send = send;
    this.#abort = abort;
    this.#epoch = cache.store.epoch;
  }

  async respond(): Promise<Reply> {
    this.#cache.counts.request++;
    const rules = this.#rules;
    const stored = rules.mayRead ? await this.#store.find(this.#request) : undefined;
    if (stored) {
      const policy = new Policy(stored, this.#store.shared);
      const verdict = policy.judge(rules);
      if (verdict !== 'validate') {
        const hit = await this.#serve(stored, stored, policy);
        if (hit && verdict === 'serve-and-refresh' && rules.mayUseNetwork) this.#refreshLater(stored);
        if (hit) return hit;
      } else if (rules.mayUseNetwork) {
        return this.#validate(stored, policy);
      }
    }
    if (!rules.mayUseNetwork) {
      return { status: 504, statusText: 'Gateway Timeout', headers: { 'content-length': '0' }, body: NO_BODY };
    }
    const reply = await this.#ask();
    if (rules.unsafe && (reply.status < 400 || reply.redirected)) {
      const paths = invalidatedPaths(this.#request, reply);
      await Promise.all(paths.map((path) => this.#store.invalidate({ ...this.#request, path })));
    }
    return this.#pass(reply);
  }

  #ask(validators?: RequestHeaders): Promise<NetworkReply> {
    const { signal } = this.#abort;
    signal.throwIfAborted();
    if (!this.#usedNetwork) this.#cache.counts.network++;
    this.#usedNetwork = true;
    return this.#send({ signal, validators, silent: this.#callerHasHead });
  }

  /** Answers with a stored body under `head`, or resolves `undefined` if the body is gone. */
  async #serve(stored: StoredResponse, head: TimedHead, policy: Policy): Promise<Reply | undefined> {
    const unchanged = callerHas(this.#request.headers, head);
    let body: Body | undefined;
    if (unchanged || this.#request.method === 'HEAD') body = (await this.#store.hasBody(stored)) ? NO_BODY : undefined;
    else body = await this.#store.openBody(stored, this.#abort);
    if (!body) return undefined;
    if (!Buffer.isBuffer(body)) body = resumeOnFault(body, stored.bodySize, () => this.#downloadAgain(head));

    this.#cache.counts.hit++;
    const { status, statusText, headers } = unchanged ? notModified(head) : head;
    return { status, statusText, headers: { ...headers, age: String(Math.floor(policy.age())) }, body };
  }

  async #downloadAgain(head: TimedHead): Promise<AsyncIterable<Buffer> | undefined> {
    if (!this.#rules.mayUseNetwork) return undefined;
    this.#callerHasHead = true;
    const reply = await this.#ask({});
    if (reply.status !== head.status || isSameVersion(head, reply) === false) return undefined;
    return (await this.#keep(reply)) ?? reply.body;
  }

  async #validate(stored: StoredResponse, policy: Policy): Promise<Reply> {
    const fallBack = async (): Promise<Reply | undefined> =>
      !this.#abort.signal.aborted && policy.mayReplaceError(this.#rules)
        ? this.#serve(stored, stored, policy)
        : undefined;
    // A caller's own conditions go to the server as they are, and a 304 then answers the caller, not the cache.
    const callerAsks = isConditional(this.#request.headers);
    let reply: NetworkReply;
    try {
      reply = await this.#ask(callerAsks ? undefined : validatorsOf(stored));
    } catch (error) {
      return (await fallBack()) ?? Promise.reject(error);
    }

    if (reply.status !== 304) {
      const stale = SERVER_ERRORS.has(reply.status) ? await fallBack() : undefined;
      if (stale) reply.discard();
      return stale ?? this.#pass(reply);
    }
    if (callerAsks) {
      if (!reply.redirected && isSameVersion(stored, reply)) await this.#update(stored, freshened(stored, reply));
      return reply;
    }
    reply.discard();
    const head = confirmedHead(stored, reply);
    const hit = head && (await this.#serve(stored, head, new Policy(head, this.#store.shared)));
    await this.#update(stored, hit && head);
    return hit ?? this.#pass(await this.#ask());
  }

  /** Gives a stored response its new head, or drops it if it has none that may be stored. */
  #update(stored: StoredResponse, head: TimedHead | undefined): Promise<void> {
    return head && isStorable(this.#request, head, this.#store.shared)
      ? this.#store.update(this.#request, stored, head)
      : this.#store.drop(this.#request);
  }

  #refreshLater(stored: StoredResponse): void {
    this.#cache.refreshes.start(stored.bodyId, (abort) =>
      new Exchange(this.#cache, this.#request, this.#send, abort).#refresh(stored),
    );
  }

  async #refresh(stored: StoredResponse): Promise<void> {
    this.#callerHasHead = true;
    const reply = await this.#ask(validatorsOf(stored));
    if (reply.status === 304) await this.#update(stored, confirmedHead(stored, reply));
    const body = await this.#keep(reply);
    if (body) await finished(Readable.from(body).resume());
    else reply.discard();
  }

  /** Hands a reply from the network to the caller. */
  async #pass(reply: NetworkReply): Promise<Reply> {
    const body = await this.#keep(reply);
    if (!body) return reply;
    if (!reply.hasArrived()) return { ...reply, body };
    // Stored at once, as nobody reads the body of a redirect, or of a response whose status says enough.
    const chunks: Buffer[] = [];
    for await (const chunk of body) chunks.push(chunk);
    return { ...reply, body: Buffer.concat(chunks) };
  }

  /** Resolves a body that stores the reply as it is read, or else drops what the reply has made out of date. */
  async #keep(reply: NetworkReply): Promise<AsyncIterable<Buffer> | undefined> {
    const request = this.#request;
    const store = this.#store;
    if (!this.#rules.mayWrite) return undefined;
    if (request.method === 'HEAD') {
      const stored = supersedes(reply) ? await store.find(request) : undefined;
      if (stored && (reply.status !== stored.status || isSameVersion(stored, reply) === false)) {
        await store.drop(request);
      }
      return undefined;
    }
    const canCopy = !reply.redirected && hasDefiniteEnd(reply) && store.hasRoomFor(reply);
    if (canCopy && isStorable(request, reply, store.shared)) return store.record(request, reply, this.#epoch);
    if (supersedes(reply)) await store.drop(request);
    return undefined;
  }
}

/** The stored head after a 304 to the cache's own question, unless the 304 is about something else. */
function confirmedHead(stored: StoredResponse, reply: NetworkReply): TimedHead | undefined {
  return reply.redirected || isSameVersion(stored, reply) === false ? undefined : freshened(stored, reply);
}
