import type { CacheRequest, Candidate, Link, NetworkReply, RequestHeaders, SendOptions } from '../messages.js';
import { withAdded } from '../rules/credentials.js';
import { withoutFields } from '../rules/fields.js';
import { isRedirect } from '../rules/statuses.js';
import { CONDITIONS } from '../rules/validation.js';
import type { CacheState } from '../state.js';
import { DRY_RUN, dryRun } from './dry-run.js';
import type { ControllerHandler, DispatchOptions } from './handlers.js';
import { type Observer, receive } from './network.js';
import { describeHeaders, describeRequest, type FetchCall, headersAsObject, holdRequestBody } from './request.js';
import type { Route } from './route.js';
import type { Wire, WireRequest } from './wire.js';

/** The cache's own additions to a request. */
const OWN_HEADERS = [...CONDITIONS, DRY_RUN];

/** The dispatcher below the cache, for one request. */
export interface Below {
  dispatch(options: DispatchOptions, handler: Required<ControllerHandler>): void;
  route: Route;
  call: FetchCall | undefined;
  /** Whether the caller passed the dispatcher to this one call. */
  isOwn: boolean;
}

/** A request's way to the server through an undici dispatcher. */
export class DispatcherLink implements Link {
  readonly request: CacheRequest;
  readonly #cache: CacheState;
  readonly #below: Below;
  readonly #observer: Observer;
  readonly #fields: Record<string, unknown>;
  #options: DispatchOptions;

  constructor(cache: CacheState, below: Below, options: DispatchOptions, observer: Observer) {
    this.#cache = cache;
    this.#below = below;
    this.#observer = observer;
    this.#options = options;
    this.#fields = headersAsObject(options.headers);
    this.request = describeRequest(options, this.#fields, below.call);
    cache.routes.first ??= below.route.id;
    cache.routes.several ||= cache.routes.first !== below.route.id;
  }

  get followsRedirects(): boolean {
    const limit = this.#options.maxRedirections;
    return typeof limit === 'number' ? limit > 0 : this.#below.route.followsRedirects === true;
  }

  async holdBody(): Promise<Buffer | undefined> {
    const { bytes, body } = await holdRequestBody(this.#options.body, this.request.headers);
    this.#options = { ...this.#options, body };
    return bytes;
  }

  async send({ signal, validators, silent }: SendOptions): Promise<NetworkReply> {
    const { route, dispatch } = this.#below;
    // Always a copy, which an interceptor may change.
    const headers = validators ? { ...withoutFields(this.#fields, CONDITIONS), ...validators } : { ...this.#fields };
    const { reply, wire, history } = await receive((handler) => dispatch({ ...this.#options, headers }, handler), {
      signal,
      observer: silent ? undefined : this.#observer,
      directory: this.#cache.store.directory,
    });
    this.#noteRedirects(history !== undefined);
    if (reply.redirected) return { ...reply, sent: this.request };
    const added = wire ? this.#addedTo(wire.request) : {};
    const identity = wire ? certificateOf(wire) : route.unseenIdentity;
    route.learn(this.request.origin, added, identity).mayHaveCookie = 'set-cookie' in reply.headers;
    return { ...reply, sent: withAdded(this.request, { ...added, ...identity }) };
  }

  reveal(
    request: CacheRequest,
    candidates: readonly Candidate[],
    mayUseNetwork: boolean,
  ): CacheRequest | Promise<CacheRequest> {
    const { route, isOwn } = this.#below;
    if (route.kind === 'mock') return withAdded(request, route.unseenIdentity);
    const habits = route.habits(request.origin);
    const mayFollow = this.#leavesRedirectsOpen && route.followsRedirects === undefined;
    const isInDoubt =
      (mayFollow && candidates.some(({ status }) => isRedirect(status))) ||
      route.needsDryRun(request.origin, candidates, { isOwn, hasCompany: this.#cache.routes.several === true });
    // A dry run may open a connection, which a mere doubt does not justify under `only-if-cached`.
    if (isInDoubt && (mayUseNetwork || habits?.adds.size)) return this.#dryRun(request);
    return habits ? withAdded(request, habits.identity) : request;
  }

  async #dryRun(request: CacheRequest): Promise<CacheRequest> {
    const { route, dispatch } = this.#below;
    const fields = withoutFields(this.#fields, ['content-length']);
    // As a GET, it does no harm even with a dispatcher that ignores the abort.
    const found = await dryRun((mark, handler) =>
      dispatch({ ...this.#options, method: 'GET', body: null, headers: { ...fields, [DRY_RUN]: mark } }, handler),
    );
    if (found.started) this.#noteRedirects(found.followsRedirects);
    if (found.request) {
      const added = this.#addedTo(found.request);
      return withAdded(request, { ...added, ...route.learn(request.origin, added).identity });
    }
    if (found.started) return withAdded(request, route.learn(request.origin, {}, route.unseenIdentity).identity);
    // The dispatcher failed, as one that looks up names does offline. Only its past is left to go by.
    return withAdded(request, route.habits(request.origin)?.adds.size ? route.unseenIdentity : {});
  }

  get #leavesRedirectsOpen(): boolean {
    return typeof this.#options.maxRedirections !== 'number';
  }

  #noteRedirects(hasHandler: boolean): void {
    if (this.#leavesRedirectsOpen) this.#below.route.followsRedirects = hasHandler;
  }

  /** The headers that the dispatcher has added or changed, and the path if it has changed that. */
  #addedTo({ headers, path }: WireRequest): RequestHeaders {
    const given = describeHeaders(this.#fields);
    const sent = Object.entries(describeHeaders(headersAsObject(headers)));
    const added = Object.fromEntries(
      sent.filter(([name, value]) => value !== given[name] && !OWN_HEADERS.includes(name)),
    );
    // A proxy is sent the whole URL.
    if (path !== this.request.path && path !== this.request.origin + this.request.path) added[':path'] = path;
    return added;
  }
}

/** A client certificate is a credential too. */
function certificateOf({ connection }: Wire): RequestHeaders {
  return connection?.certificate ? { ':certificate': connection.certificate } : {};
}
