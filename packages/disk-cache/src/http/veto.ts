import type { CacheRequest, NetworkReply } from './messages.js';
import type { Settings } from './options.js';
import { decoded } from './streams/decode.js';
import { type Held, hold, MAX_HELD } from './streams/hold.js';
import { toRequest, toResponse, toStream } from './web-messages.js';

/** Asks `shouldCache`. If that reads the response, the reply gets a body that starts again from the beginning. */
export async function isWanted(
  { shouldCache }: Settings,
  request: CacheRequest,
  reply: NetworkReply,
): Promise<boolean> {
  if (!shouldCache) return true;
  let holding: Promise<Held<Buffer>> | undefined;
  let isUnreadable = false;

  async function* content(): AsyncGenerator<Buffer> {
    holding ??= hold(reply.body);
    const { bytes } = await holding;
    try {
      if (!bytes) throw new Error(`The body was cut, or is over the ${MAX_HELD} bytes that shouldCache may read`);
      yield* reply.decoded ? [bytes] : decoded([bytes], reply.headers);
    } catch (error) {
      isUnreadable = true;
      throw error;
    }
  }

  const provenance = { url: request.origin + request.path, redirected: false };
  // The usual `clone` would start to read the body.
  const view = (): Response =>
    Object.defineProperty(toResponse(reply, toStream(content), provenance), 'clone', { value: view });
  try {
    return Boolean(await shouldCache(toRequest(request).request, view()));
  } catch (error) {
    // That is no fault of the function, and the caller finds out about a bad body by reading it.
    if (isUnreadable) return false;
    reply.discard();
    throw error;
  } finally {
    holding ??= Promise.resolve({ bytes: undefined, replay: reply.body });
    reply.body = (await holding).replay;
  }
}
