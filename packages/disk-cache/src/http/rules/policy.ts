import CachePolicy from 'http-cache-semantics';
import { timeSince } from '../clock.js';
import type { TimedHead } from '../messages.js';
import type { Settings } from '../options.js';
import { parseDate } from './dates.js';
import { allLines, type Directives, parseAge, parseDirectives, parseSeconds } from './fields.js';
import type { RequestRules } from './request-rules.js';
import { isRedirect, isSuccess, isUnderstood, mayEverBeStored } from './statuses.js';

// The library is shown only these directives, in one spelling: its own parser minds case and splits quoted strings.
// It is not shown `must-revalidate` and `proxy-revalidate`, which it would apply to fresh responses too.
const FLAGS = new Set(['no-store', 'no-cache', 'private', 'public']);
const DURATIONS = new Set(['max-age', 's-maxage', 'min-fresh', 'max-stale', 'stale-while-revalidate']);

const MAX_HEURISTIC_LIFETIME = 7 * 24 * 3600;
/** What `stale-if-error` counts as an error (RFC 5861). */
const SERVER_ERRORS = new Set([500, 502, 503, 504]);

function spell(directives: Directives): string | undefined {
  if (directives.size === 0) return undefined;
  const parts: string[] = [];
  for (const [name, argument] of directives) {
    if (FLAGS.has(name) || (name === 'max-stale' && argument === '')) parts.push(name);
    else if (DURATIONS.has(name)) parts.push(`${name}=${parseSeconds(argument) ?? 0}`);
  }
  return parts.join(',');
}

function validDate(headers: TimedHead['headers'], name: string): string | undefined {
  const time = parseDate(headers[name]);
  return time === undefined ? undefined : new Date(time).toISOString();
}

/** The response's directives, less those that a forced lifetime or `must-understand` sets aside. */
function directivesInForce({ status, headers }: TimedHead, isForced: boolean): Directives {
  const directives = parseDirectives(headers['cache-control']);
  if (isForced) return new Map([...directives].filter(([name]) => name.startsWith('stale-')));
  if (!('cache-control' in headers) && /no-cache/i.test(allLines(headers.pragma))) directives.set('no-cache', '');
  if (!directives.has('must-understand')) return directives;
  if (isUnderstood(status)) directives.delete('no-store');
  else directives.set('no-store', '');
  return directives;
}

export type Verdict = 'serve' | 'serve-and-refresh' | 'validate';

/** The request that a response is judged for. */
export interface Asker {
  method: string;
  /** It has the credentials that the response was fetched with. The cache's own lifetimes hold for nobody else. */
  isOwner: boolean;
}

/** Whether a response may be stored and reused: http-cache-semantics, corrected where it departs from RFC 9111. */
export class Policy extends CachePolicy {
  /** Whether the `ttl` option overrules the response's headers. */
  readonly isForced: boolean;
  readonly #head: TimedHead;
  readonly #directives: Directives;
  readonly #settings: Settings;
  readonly #asker: Asker;
  readonly #date: number;
  readonly #statesLifetime: boolean;
  /** The lifetime from `ttl` or `defaultTtl`, if one of them applies. */
  readonly #givenLifetime: number | undefined;
  #lifetime: number | undefined;
  #age: number | undefined;

  constructor(head: TimedHead, settings: Settings, asker: Asker) {
    const { status, headers } = head;
    const { shared, ttl, defaultTtl, staleIfError } = settings;
    const takesOptions = asker.isOwner && isSuccess(status);
    const isForced = takesOptions && ttl !== undefined;
    const directives = directivesInForce(head, isForced);
    const statesLifetime = 'expires' in headers || directives.has('max-age') || (shared && directives.has('s-maxage'));
    const takesDefault = takesOptions && !statesLifetime && !directives.has('no-cache');
    const givenLifetime = isForced ? ttl : takesDefault ? defaultTtl : undefined;
    const isKeptForErrors = staleIfError > 0 && (isSuccess(status) || isRedirect(status));
    const hasReason = statesLifetime || givenLifetime !== undefined || isKeptForErrors;
    const mayGuess = asker.method !== 'POST' && (!isRedirect(status) || isSuccess(status) || directives.has('public'));
    const shown = {
      'cache-control': spell(directives),
      // An invalid `Expires` means a time in the past.
      expires: 'expires' in headers ? (validDate(headers, 'expires') ?? new Date(0).toISOString()) : undefined,
      'last-modified': mayGuess ? validDate(headers, 'last-modified') : undefined,
    };
    // The library stores only the statuses that it knows, where RFC 9111 takes any that has a lifetime.
    super(
      { method: hasReason || asker.method !== 'POST' ? 'GET' : 'POST', headers: {} },
      { status: hasReason && mayEverBeStored(status) ? 200 : status, headers: shown },
      { shared, immutableMinTimeToLive: 0 },
    );
    this.isForced = isForced;
    this.#head = head;
    this.#directives = directives;
    this.#settings = settings;
    this.#asker = asker;
    this.#date = parseDate(headers.date) ?? head.receivedAt;
    this.#statesLifetime = statesLifetime;
    this.#givenLifetime = givenLifetime;
  }

  /** Whether it is the cache's options, and not the server, that let this response be reused. */
  get restsOnOptions(): boolean {
    return this.#givenLifetime !== undefined || (this.#settings.staleIfError > 0 && this.maxAge() === 0);
  }

  override date(): number {
    return this.#date;
  }

  override maxAge(): number {
    if (this.#givenLifetime !== undefined) return this.storable() ? this.#givenLifetime : 0;
    this.#lifetime ??= Math.min(super.maxAge(), this.#statesLifetime ? Infinity : MAX_HEURISTIC_LIFETIME);
    return this.#lifetime;
  }

  /** Seconds, by RFC 9111 section 4.2.3. The library takes any `Age` that starts with a number, and nothing else. */
  override age(): number {
    this.#age ??= Math.min(this.#ageOnArrival() + timeSince(this.#head, () => this.#finiteLifetime()), 2 ** 31 * 1000);
    return this.#age / 1000;
  }

  has(directive: string): boolean {
    return this.#directives.has(directive);
  }

  judge(request: RequestRules): Verdict {
    if (request.mustValidate) return 'validate';
    if (request.takesAnyAge) return 'serve';
    // The usual hit, spared the response headers that the library builds with its answer.
    if (request.directives.size === 0 && !this.stale()) return 'serve';
    if (this.#isTooStaleForAnyUse()) return 'validate';
    const { response, revalidation } = this.evaluateRequest({
      headers: { 'cache-control': spell(request.directives) },
    });
    if (!response) return 'validate';
    return revalidation ? 'serve-and-refresh' : 'serve';
  }

  /**
   * `stale-if-error` (RFC 5861), which the library reads from the response only, and puts above `no-cache`, and the
   * option of that name. Without a `status`, the server was out of reach.
   */
  mayReplaceError(request: RequestRules, status: number | undefined): boolean {
    if ((status ?? 500) < 500 || this.#head.status >= 500 || this.#isTooStaleForAnyUse()) return false;
    const offered = request.mustValidate ? undefined : this.#directives.get('stale-if-error');
    const asked = request.directives.get('stale-if-error');
    const byDirective = SERVER_ERRORS.has(status ?? 500) ? parseSeconds(asked ?? offered) : undefined;
    const takesOption = asked === undefined && !request.mustValidate && (this.#asker.isOwner || this.maxAge() > 0);
    const byOption = takesOption && this.#settings.staleIfError > 0 ? this.#settings.staleIfError : undefined;
    return [byDirective, byOption].some((limit) => limit !== undefined && this.age() < this.maxAge() + limit);
  }

  /** Milliseconds. A lifetime that the options give starts on arrival. */
  #ageOnArrival(): number {
    if (this.#givenLifetime !== undefined) return 0;
    const { headers, requestedAt, receivedAt } = this.#head;
    // `Date` is rounded down to a second, which is no sign of age.
    const apparent = receivedAt - this.date() - 1000;
    const declared = parseAge(headers.age) * 1000 + Math.max(0, receivedAt - requestedAt);
    return Math.max(apparent, declared);
  }

  #finiteLifetime(): number {
    return Number.isFinite(this.maxAge()) ? Math.ceil(this.maxAge() * 1000) : 0;
  }

  /** RFC 9111 section 4.2.4: these directives outrank every permission to serve a stale response. */
  #isTooStaleForAnyUse(): boolean {
    const forbidden =
      this.has('no-cache') ||
      this.has('must-revalidate') ||
      (this.#settings.shared && (this.has('proxy-revalidate') || this.has('s-maxage')));
    return forbidden && this.stale();
  }
}
