// The cache's messages as the `Request` and `Response` of fetch.
import type { CacheRequest, ResponseHead } from './messages.js';
import { fieldLines } from './rules/fields.js';

const WITHOUT_BODY = new Set([204, 205, 304]);

/** `wasRead` tells whether the request or a clone of it may have been read. */
export function toRequest({ method, origin, path, headers, body }: CacheRequest): {
  request: Request;
  wasRead(): boolean;
} {
  const fields = Object.entries(headers).filter(([name]) => !name.startsWith(':'));
  const request = new Request(origin + path, { method, headers: fields, body });
  let wasCloned = false;
  const clone = (): Request => {
    wasCloned = true;
    return Request.prototype.clone.call(request);
  };
  return {
    request: Object.defineProperty(request, 'clone', { value: clone }),
    wasRead: () => wasCloned || request.bodyUsed,
  };
}

/** What a `Response` from the network has, and its constructor does not take. */
export type Provenance = Pick<Response, 'url' | 'redirected'>;

export function toResponse(head: ResponseHead, body: ReadableStream | Buffer | null, provenance: Provenance): Response {
  const { status, statusText, headers } = head;
  const response = new Response(WITHOUT_BODY.has(status) ? null : body, {
    status: Math.min(status, 599),
    headers: fieldLines(headers),
  });
  return withProperties(response, { ...provenance, status, statusText, type: 'basic' });
}

function withProperties(response: Response, properties: Partial<Response>): Response {
  const clone = (): Response => withProperties(Response.prototype.clone.call(response), properties);
  for (const [name, value] of Object.entries({ ...properties, clone })) {
    Object.defineProperty(response, name, { value, configurable: true });
  }
  return response;
}

/** A stream that opens its source when it is first read. */
export function toStream(open: () => AsyncIterator<Buffer>, onCancel?: (reason: unknown) => void): ReadableStream {
  let source: AsyncIterator<Buffer> | undefined;
  return new ReadableStream(
    {
      async pull(controller) {
        source ??= open();
        const { done, value } = await source.next();
        // A copy, as a reader may take over or look at the whole of the memory behind a chunk.
        if (done) controller.close();
        else controller.enqueue(new Uint8Array(value));
      },
      cancel(reason) {
        onCancel?.(reason);
        source?.return?.().catch(() => {});
      },
    },
    { highWaterMark: 0 },
  );
}
