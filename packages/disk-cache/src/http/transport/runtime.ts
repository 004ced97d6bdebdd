// What differs between the `fetch` of Node, Bun and Deno, and how to read the arguments of any of them.
import type { CacheMode } from '../messages.js';

export type Fetch = typeof globalThis.fetch;

export interface FetchOptions {
  cache?: CacheMode;
  [option: string]: unknown;
}

export const IS_DENO = 'deno' in process.versions;
/** Bun and Deno have a `fetch` of their own, which takes no dispatcher. */
export const USES_UNDICI = !IS_DENO && !('bun' in process.versions);

const PLATFORM_SOURCE = USES_UNDICI
  ? /internal\/deps\/undici|lazyUndici\(\)/
  : /^function fetch\(\) \{\s*\[native code\]|lazyFetch\(\)|webidl\.requiredArguments/;

const verdicts = new WeakMap<Fetch, boolean>();

/** Whether this is the runtime's own function, and not a wrapper that somebody has put in its place. */
export function isPlatformFetch(fetch: Fetch): boolean {
  let verdict = verdicts.get(fetch);
  if (verdict === undefined) {
    verdict = PLATFORM_SOURCE.test(Function.prototype.toString.call(fetch));
    verdicts.set(fetch, verdict);
  }
  return verdict;
}

export function requestIn(input: Parameters<Fetch>[0]): Request | undefined {
  return typeof input === 'object' && input instanceof Request ? input : undefined;
}

/** Options that mean the same as `given`, but for `changes`. */
export function copyOptions(
  input: Parameters<Fetch>[0],
  given: RequestInit | undefined,
  changes: FetchOptions,
): RequestInit {
  const request = requestIn(input);
  // Any option at all makes `fetch` forget a Request's referrer.
  const options: FetchOptions = request ? { referrer: request.referrer, referrerPolicy: request.referrerPolicy } : {};
  // Inherited options count too: a Request can stand in for them.
  for (const option in given) options[option] = given[option as keyof RequestInit];
  return Object.assign(options, changes) as RequestInit;
}
