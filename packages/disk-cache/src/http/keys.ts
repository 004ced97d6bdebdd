// What a response is stored under when that is not its URL: the caller's own key, and the body of a POST.
import { hash } from 'node:crypto';
import { describe, invalidArgument } from '../platform/errors.js';
import type { CacheRequest } from './messages.js';
import type { Settings } from './options.js';
import { toRequest } from './web-messages.js';

const BOUNDARY = /^(multipart\/[^;]+;.*?\bboundary=)"?([^";\s]+)"?/i;

/** Gives a request its `key`, if it needs one. A POST must come with its `body`. */
export async function withKey(request: CacheRequest, { key: choose }: Settings): Promise<CacheRequest> {
  const method = request.method === 'POST' ? 'POST' : 'GET';
  const view = choose && toRequest(request);
  const chosen: unknown = view && (await choose(view.request));
  if (chosen !== undefined && (typeof chosen !== 'string' || chosen === '')) {
    throw invalidArgument(`key must give a string that is not empty, or undefined, not ${describe(chosen)}.`);
  }
  if (chosen === undefined && method === 'GET') return request;
  const place =
    chosen === undefined ? ['url', request.origin + request.path, request.headers.host ?? ''] : ['key', chosen];
  const isBodyCovered = method === 'GET' || (chosen !== undefined && view?.wasRead());
  return { ...request, key: [method, ...place, ...(isBodyCovered ? [] : describeBody(request))] };
}

function describeBody({ headers, body = Buffer.alloc(0) }: CacheRequest): string[] {
  const { 'content-type': type = '', 'content-encoding': coding = '' } = headers;
  const boundary = BOUNDARY.exec(type)?.[2];
  if (boundary === undefined) return [type, coding, hash('sha256', body)];
  // A form gets a random boundary each time that it is sent.
  const parts = body.toString('latin1').split(`--${boundary}`);
  return [type.replace(BOUNDARY, '$1'), coding, hash('sha256', JSON.stringify(parts))];
}
