// The cache in front of a `fetch` that takes no dispatcher. It has to follow redirects itself, to cache each hop.
import { Exchange } from '../exchange.js';
import type { CacheMode, CacheRequest, Reply } from '../messages.js';
import { firstLine, withoutFields } from '../rules/fields.js';
import { isRedirect } from '../rules/statuses.js';
import type { CacheState } from '../state.js';
import { inChunks } from '../streams/chunks.js';
import { decoded } from '../streams/decode.js';
import { type Provenance, toResponse, toStream } from '../web-messages.js';
import { FetchLink, holdStream } from './fetch-link.js';
import { describeHeaders } from './request.js';
import { copyOptions, type Fetch, type FetchOptions, requestIn } from './runtime.js';

const MAX_REDIRECTS = 20;
const DESCRIBE_BODY = ['content-encoding', 'content-language', 'content-length', 'content-location', 'content-type'];
const FOR_ONE_ORIGIN = ['authorization', 'cookie', 'host', 'proxy-authorization'];
/** How long the body of a redirect may take. It is read so that the redirect is stored. */
const REDIRECT_BODY_WAIT = 1000;

export async function fetchInFront(
  cache: CacheState,
  fetch: Fetch,
  ...[input, given]: Parameters<Fetch>
): Promise<Response> {
  const source = requestIn(input);
  const address = source?.url ?? String(input);
  if (!/^https?:/i.test(address) || !URL.canParse(address)) return fetch(input, given);
  const url = new URL(address);
  const mode = (given as FetchOptions | undefined)?.cache ?? (source?.cache as CacheMode | undefined) ?? 'default';
  const options = copyOptions(input, given, mode === 'only-if-cached' ? { cache: 'force-cache' } : {}) as FetchOptions;
  const whole = new Request(input, options as RequestInit);
  whole.signal.throwIfAborted();

  let request: CacheRequest = {
    method: whole.method,
    origin: url.origin,
    path: url.pathname + url.search,
    headers: describeHeaders(Object.fromEntries(whole.headers)),
    hasBody: (given?.body ?? source?.body ?? null) !== null,
    mode,
  };
  if (url.username || url.password) request.headers.authorization ??= basicAuthorization(url);
  const body = request.hasBody ? await bodyOf(whole, given?.body) : undefined;
  Object.assign(options, { body, redirect: 'manual', duplex: 'half' });

  for (let redirects = 0; ; redirects++) {
    const link = new FetchLink(fetch, request, options, source && redirects === 0 ? whole : undefined);
    const abort = new AbortController();
    const reply = await abortable(whole, abort, new Exchange(cache, link, abort).respond());
    const location = isRedirect(reply.status) ? firstLine(reply.headers.location) : undefined;
    if (location === undefined || whole.redirect === 'manual') {
      const provenance = { url: request.origin + request.path, redirected: redirects > 0 };
      return respond(reply, whole, abort, provenance, 'sent' in reply || options.decompress === false);
    }
    await drain(reply, abort);
    if (whole.redirect === 'error') throw new TypeError('fetch failed: unexpected redirect');
    if (redirects === MAX_REDIRECTS) throw new TypeError('fetch failed: too many redirects');
    request = redirected(request, reply.status, location);
    if (!request.hasBody) options.body = undefined;
    else if (options.body instanceof ReadableStream) throw new TypeError('fetch failed: a stream cannot be sent twice');
  }
}

/** The body in a form that can be sent again after a redirect, and with a length, wherever the caller's had one. */
async function bodyOf(whole: Request, given: RequestInit['body']): Promise<unknown> {
  if (typeof given === 'string' || ArrayBuffer.isView(given) || given instanceof Blob) return given;
  // A Request does not tell whether its body is a stream, which may be of any size.
  if (given === undefined || given === null) return (await holdStream(whole.body, {})).body;
  // A form is read from the Request, whose `Content-Type` has its boundary.
  return Symbol.asyncIterator in given ? whole.body : whole.arrayBuffer();
}

function basicAuthorization({ username, password }: URL): string {
  return `Basic ${Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`).toString('base64')}`;
}

/** Passes the caller's abort on, and rejects with it at once, though the download may go on for others. */
function abortable({ signal }: Request, abort: AbortController, reply: Promise<Reply>): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => {
      abort.abort(signal.reason);
      reject(signal.reason);
    };
    if (signal.aborted) onAbort();
    else signal.addEventListener('abort', onAbort, { once: true, signal: abort.signal });
    reply.then(resolve, reject);
  });
}

async function drain({ body }: Reply, abort: AbortController): Promise<void> {
  const timer = setTimeout(() => abort.abort(), REDIRECT_BODY_WAIT);
  try {
    if (!Buffer.isBuffer(body)) for await (const _ of body);
  } catch {
    // The redirect is followed all the same.
  }
  clearTimeout(timer);
  abort.abort();
}

/** The next request, by the Fetch standard's rules. */
function redirected(request: CacheRequest, status: number, location: string): CacheRequest {
  const url = new URL(Buffer.from(location, 'latin1').toString(), request.origin + request.path);
  if (!/^https?:$/.test(url.protocol)) throw new TypeError('fetch failed: a redirect must lead to an HTTP URL');
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status <= 302 && request.method === 'POST';
  const leftOut = [...(becomesGet ? DESCRIBE_BODY : []), ...(url.origin === request.origin ? [] : FOR_ONE_ORIGIN)];
  return {
    ...request,
    ...(becomesGet && { method: 'GET', hasBody: false }),
    origin: url.origin,
    path: url.pathname + url.search,
    headers: describeHeaders(withoutFields(request.headers, leftOut)),
  };
}

/** `isAsWanted` is false for a stored body, which Node may have stored compressed. */
function respond(
  reply: Reply,
  request: Request,
  abort: AbortController,
  provenance: Provenance,
  isAsWanted: boolean,
): Response {
  const { body, headers } = reply;
  if (request.method === 'HEAD') return toResponse(reply, null, provenance);
  async function* content(): AsyncGenerator<Buffer> {
    const chunks = Buffer.isBuffer(body) ? [body] : inChunks(body);
    try {
      for await (const chunk of isAsWanted ? chunks : decoded(chunks, headers)) {
        request.signal.throwIfAborted();
        if (chunk.length > 0) yield chunk;
      }
    } catch (error) {
      abort.abort(error);
      throw request.signal.aborted ? request.signal.reason : error;
    }
  }
  return toResponse(
    reply,
    toStream(content, (reason) => abort.abort(reason)),
    provenance,
  );
}
