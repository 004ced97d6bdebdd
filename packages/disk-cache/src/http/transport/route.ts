// What the cache has learned about a dispatcher: what it adds to requests, and whether it follows redirects.
import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Candidate, RequestHeaders } from '../messages.js';
import { isCredential } from '../rules/credentials.js';
import { parseTokens } from '../rules/fields.js';

const REMEMBERED_ORIGINS = 512;
/** undici's dispatchers that send a request as they get it. */
const PLAIN_CLASSES = /^_?(Agent|Pool|BalancedPool|RoundRobinPool|Client|H2CClient|ProxyAgent|EnvHttpProxyAgent)$/;

/** `'plain'` is known to add nothing. `'mock'` sends nothing, and would spend a reply on a dry run. */
export type RouteKind = 'plain' | 'mock' | 'unknown';

export interface Habits {
  /** The names of all that the dispatcher has been seen to add or change. */
  readonly adds: Set<string>;
  /** What identifies the dispatcher and no dry run shows. */
  identity: RequestHeaders;
  /** A cookie has been set since the last request was seen, and the dispatcher may have a jar. */
  mayHaveCookie: boolean;
}

/** When a dispatcher that has not been seen to add anything is checked all the same. */
export interface Suspicion {
  /** It was passed to this one call, as is usual for one user's dispatcher. */
  isOwn: boolean;
  /** The cache is used with other dispatchers too. */
  hasCompany: boolean;
}

const routes = new WeakMap<object, Route>();

export class Route {
  readonly id: string = randomUUID();
  readonly kind: RouteKind;
  /** For requests that do not say how many redirects to follow. */
  followsRedirects: boolean | undefined;
  #origins: LRUCache<string, Habits> | undefined;

  static of(dispatcher: { dispatch: unknown; isMockActive?: boolean }): Route {
    let route = routes.get(dispatcher);
    if (!route) {
      const isPlain =
        PLAIN_CLASSES.test(dispatcher.constructor?.name) &&
        dispatcher.dispatch === Object.getPrototypeOf(dispatcher).dispatch;
      route = new Route(dispatcher.isMockActive ? 'mock' : isPlain ? 'plain' : 'unknown');
      routes.set(dispatcher, route);
    }
    return route;
  }

  constructor(kind: RouteKind) {
    this.kind = kind;
  }

  /** For a dispatcher whose requests cannot be seen: its responses are for itself alone. */
  get unseenIdentity(): RequestHeaders {
    return this.kind === 'plain' ? {} : { ':dispatcher': this.id };
  }

  habits(origin: string): Habits | undefined {
    return this.#origins?.get(origin);
  }

  /** Notes what was added to a request that was really sent, or to a dry run, which has no `identity` to show. */
  learn(origin: string, added: RequestHeaders, identity?: RequestHeaders): Habits {
    this.#origins ??= new LRUCache({ max: REMEMBERED_ORIGINS });
    const habits = this.habits(origin) ?? { adds: new Set(), identity: {}, mayHaveCookie: false };
    for (const name of Object.keys(added)) habits.adds.add(name);
    habits.identity = identity ?? habits.identity;
    habits.mayHaveCookie = false;
    this.#origins.set(origin, habits);
    return habits;
  }

  /** Whether the choice among stored responses could depend on something that the dispatcher adds. */
  needsDryRun(origin: string, candidates: readonly Candidate[], { isOwn, hasCompany }: Suspicion): boolean {
    const habits = this.habits(origin);
    if (habits?.identity[':dispatcher']) return false;
    for (const name of habits?.adds ?? []) {
      if (isCredential(name) || candidates.some(({ vary }) => vary.includes(name))) return true;
    }
    if (this.kind === 'plain' || candidates.length === 0) return false;
    if (habits ? habits.mayHaveCookie : isOwn || hasCompany) return true;
    return (isOwn || !habits) && candidates.some(dependsOnCredentials);
  }
}

/** By the server's word or the cache's options. Nearly every stored response has `authorization` in its `vary`. */
function dependsOnCredentials({ headers, vary }: Candidate): boolean {
  return [...parseTokens(headers.vary), ...vary.filter((name) => name !== 'authorization')].some(isCredential);
}
