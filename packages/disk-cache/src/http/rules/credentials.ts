// Which request headers say who is asking.
import type { CacheRequest, RequestHeaders } from '../messages.js';

// Taking too many headers for credentials only costs hits, so any name with one of these words counts.
const SECRETS = 'auth|cookie|key|token|secret|session|signature|credential|passw|jwt|bearer|assertion';
const IDENTITIES = 'user|account|tenant|organization|client-id';
const CREDENTIAL = new RegExp(`${SECRETS}|${IDENTITIES}`);
// These say nothing to the server about the caller, and an idempotency key is new in each request.
const NO_CREDENTIAL = /^proxy-|user-agent|idempotency/;

/** Stands in a stored response's `vary` for all of a request's credentials together. */
export const ALL_CREDENTIALS = ':credentials';

/** A name that starts with a colon is no header, but something else that identifies the caller. */
export function isCredential(name: string): boolean {
  return name.startsWith(':') || (CREDENTIAL.test(name) && !NO_CREDENTIAL.test(name));
}

/** Equal for requests with the same credentials, and `''` for one without. */
export function credentialsOf(headers: RequestHeaders): string {
  const names = Object.keys(headers).filter(isCredential).sort();
  return names.length === 0 ? '' : JSON.stringify(names.map((name) => [name, headers[name]]));
}

/** A request as the server gets it, once the client has `added` these below the cache. */
export function withAdded(request: CacheRequest, added: RequestHeaders): CacheRequest {
  if (Object.keys(added).length === 0) return request;
  const headers = Object.assign(Object.create(null), request.headers, added);
  return { ...request, headers, hidden: credentialsOf(added) || undefined };
}
