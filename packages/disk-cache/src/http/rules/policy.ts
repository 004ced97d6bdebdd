import CachePolicy from 'http-cache-semantics';
import type { TimedHead } from '../messages.js';
import { type Directives, firstLine, parseAge, parseDate, parseDirectives, parseSeconds } from './fields.js';
import type { RequestRules } from './request-rules.js';

// The library is shown only these directives, in one spelling: its own parser minds case and splits quoted strings.
// It is not shown `must-revalidate` and `proxy-revalidate`, which it would apply to fresh responses too.
const FLAGS = new Set(['no-store', 'no-cache', 'private', 'public']);
const DURATIONS = new Set(['max-age', 's-maxage', 'min-fresh', 'max-stale', 'stale-while-revalidate']);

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

export type Verdict = 'serve' | 'serve-and-refresh' | 'validate';

/** Whether a response may be stored and reused: http-cache-semantics, corrected where it departs from RFC 9111. */
export class Policy extends CachePolicy {
  readonly #head: TimedHead;
  readonly #directives: Directives;
  readonly #shared: boolean;
  readonly #date: number;

  constructor(head: TimedHead, shared: boolean) {
    const { status, headers } = head;
    const directives = parseDirectives(headers['cache-control']);
    const shown = {
      'cache-control': spell(directives),
      pragma: firstLine(headers.pragma),
      // An invalid `Expires` means a time in the past.
      expires: 'expires' in headers ? (validDate(headers, 'expires') ?? new Date(0).toISOString()) : undefined,
      'last-modified': validDate(headers, 'last-modified'),
    };
    super({ method: 'GET', headers: {} }, { status, headers: shown }, { shared, immutableMinTimeToLive: 0 });
    this.#head = head;
    this.#directives = directives;
    this.#shared = shared;
    this.#date = parseDate(headers.date) ?? head.receivedAt;
  }

  override date(): number {
    return this.#date;
  }

  /** Seconds, by RFC 9111 section 4.2.3. The library takes any `Age` that starts with a number, and nothing else. */
  override age(): number {
    const { headers, requestedAt, receivedAt } = this.#head;
    // `Date` is rounded down to a second, which is no sign of age.
    const apparent = receivedAt - this.date() - 1000;
    const declared = parseAge(headers.age) * 1000 + (receivedAt - requestedAt);
    return (Math.max(0, apparent, declared) + Math.max(0, Date.now() - receivedAt)) / 1000;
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

  /** `stale-if-error` (RFC 5861), which the library reads from the response only, and puts above `no-cache`. */
  mayReplaceError(request: RequestRules): boolean {
    const offered = request.mustValidate ? undefined : this.#directives.get('stale-if-error');
    const limit = parseSeconds(request.directives.get('stale-if-error') ?? offered);
    return limit !== undefined && !this.#isTooStaleForAnyUse() && this.age() < this.maxAge() + limit;
  }

  /** RFC 9111 section 4.2.4: these directives outrank every permission to serve a stale response. */
  #isTooStaleForAnyUse(): boolean {
    const forbidden =
      this.has('no-cache') ||
      this.has('must-revalidate') ||
      (this.#shared && (this.has('proxy-revalidate') || this.has('s-maxage')));
    return forbidden && this.stale();
  }
}
