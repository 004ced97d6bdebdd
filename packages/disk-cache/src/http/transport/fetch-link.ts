import { randomUUID } from 'node:crypto';
import { startTiming } from '../clock.js';
import type { CacheRequest, HeaderMap, Link, NetworkReply, RequestHeaders, SendOptions } from '../messages.js';
import { withAdded } from '../rules/credentials.js';
import { allLines, withoutFields } from '../rules/fields.js';
import { isRedirect } from '../rules/statuses.js';
import { hasDefiniteEnd } from '../rules/storing.js';
import { CONDITIONS } from '../rules/validation.js';
import { toBuffer } from '../streams/hold.js';
import { toStream } from '../web-messages.js';
import { holdRequestBody } from './request.js';
import { type Fetch, type FetchOptions, IS_DENO, isPlatformFetch } from './runtime.js';

/** The codings that the runtime undoes. */
const DECODED = IS_DENO ? ['gzip', 'br'] : ['gzip', 'deflate', 'br', 'zstd'];

const ids = new WeakMap<object, string>();

function idOf(object: object): string {
  if (!ids.has(object)) ids.set(object, randomUUID());
  return ids.get(object) as string;
}

/** What may identify the caller unseen: a wrapper, Deno's client, Bun's socket and certificate. */
function identityOf(fetch: Fetch, { client, unix, tls }: FetchOptions): RequestHeaders {
  const certificate = (tls as { cert?: unknown } | undefined)?.cert;
  return {
    ...(!isPlatformFetch(fetch) && { ':wrapper': idOf(fetch) }),
    ...(client ? { ':client': idOf(client) } : {}),
    ...(unix ? { ':socket': String(unix) } : {}),
    ...(certificate ? { ':certificate': toBuffer(certificate)?.toString('latin1') ?? idOf(certificate) } : {}),
  };
}

/** `holdRequestBody`, for a `fetch` that takes only web streams. */
export async function holdStream(given: unknown, headers: RequestHeaders): ReturnType<typeof holdRequestBody> {
  const { bytes, body } = await holdRequestBody(given, headers);
  if (bytes || body === given) return { bytes, body };
  return { body: toStream(() => (body as AsyncIterable<Buffer>)[Symbol.asyncIterator]()) };
}

/** One hop's way to the server through the `fetch` of Bun or Deno. */
export class FetchLink implements Link {
  readonly request: CacheRequest;
  readonly followsRedirects = false;
  readonly #fetch: Fetch;
  readonly #options: FetchOptions;
  readonly #source: Request | undefined;
  readonly #identity: RequestHeaders;

  /** `options.body` is replaced once it has been held. `source` may hold unreadable settings, such as a proxy. */
  constructor(fetch: Fetch, request: CacheRequest, options: FetchOptions, source: Request | undefined) {
    this.#source = source;
    this.request = request;
    this.#fetch = fetch;
    this.#options = options;
    this.#identity = identityOf(fetch, options);
  }

  reveal(request: CacheRequest): CacheRequest {
    return withAdded(request, this.#identity);
  }

  async holdBody(): Promise<Buffer | undefined> {
    const { bytes, body } = await holdStream(this.#options.body, this.request.headers);
    this.#options.body = body;
    return bytes;
  }

  async send({ signal, validators }: SendOptions): Promise<NetworkReply> {
    const { method, origin, path, headers: own } = this.request;
    const headers = validators ? { ...withoutFields(own, CONDITIONS), ...validators } : { ...own };
    const stopTiming = startTiming();
    const fetch = this.#fetch;
    const response = await fetch(this.#source ?? origin + path, {
      ...this.#options,
      method,
      headers,
      signal,
    } as RequestInit);

    const { status, statusText, redirected, body } = response;
    const received = headersOf(response);
    const coding = allLines(received['content-encoding']).toLowerCase();
    const keepsCoding = IS_DENO
      ? 'range' in own || own['accept-encoding'] === 'identity'
      : this.#options.decompress === false;
    const decoded = !keepsCoding && DECODED.includes(coding);
    // These runtimes do fail on a reset HTTP/2 stream, whose response has no `Connection`.
    const hasEnd = hasDefiniteEnd(status, received) || (origin.startsWith('https:') && !('connection' in received));
    return {
      status,
      statusText,
      headers: received,
      body: chunksOf(body),
      ...stopTiming(),
      sent: this.reveal(this.request),
      decoded,
      // Of another coding, it is not known whether the runtime has undone it.
      framed: hasEnd && (decoded || keepsCoding || coding === '' || coding === 'identity'),
      wasCut: () => false,
      redirected,
      hasArrived: () => body === null || (isRedirect(status) && Number(received['content-length']) < 2 ** 16),
      discard: () => void body?.cancel().catch(() => {}),
    };
  }
}

function headersOf(response: Response): HeaderMap {
  const headers: HeaderMap = Object.assign(Object.create(null), Object.fromEntries(response.headers));
  if ('set-cookie' in headers) headers['set-cookie'] = response.headers.getSetCookie();
  return headers;
}

async function* chunksOf(body: ReadableStream<Uint8Array> | null): AsyncGenerator<Buffer> {
  for await (const chunk of body ?? []) yield toBuffer(chunk) as Buffer;
}
