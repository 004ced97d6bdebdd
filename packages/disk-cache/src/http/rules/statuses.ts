// What a status code means to a cache.

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Answers to one request's range or conditions, which say nothing of the resource as a whole. */
const NEVER_STORED = new Set([206, 304, 412, 416]);
/** The final codes that RFC 9110 defines, as first and last. */
const DEFINED = [
  [200, 206],
  [300, 304],
  [307, 308],
  [400, 417],
  [421, 422],
  [426, 426],
  [500, 505],
] as const;

export function isRedirect(status: number): boolean {
  return REDIRECTS.has(status);
}

/** The responses that `ttl` and `defaultTtl` apply to. A temporary redirect often leads to a login or a signed URL. */
export function isSuccess(status: number): boolean {
  return status < 300 || status === 301 || status === 308;
}

export function mayEverBeStored(status: number): boolean {
  return status < 600 && !NEVER_STORED.has(status);
}

/** For `must-understand`. */
export function isUnderstood(status: number): boolean {
  return DEFINED.some(([first, last]) => status >= first && status <= last);
}

/** Whether a response tells the resource's present state, rather than that this one request failed. */
export function supersedes(status: number): boolean {
  return (status < 400 && !NEVER_STORED.has(status)) || status === 404 || status === 410;
}
