import { LRUCache } from 'lru-cache';
import type { DiskLruCache } from '../../index.js';
import type { Body, CacheRequest, NetworkReply, TimedHead } from '../messages.js';
import { firstLine } from '../rules/fields.js';
import { storedForm } from '../rules/storing.js';
import { BodyWriter, ignoreClosed, openBody } from './bodies.js';
import {
  bodyKey,
  decodeVariants,
  encodeVariants,
  newBodyId,
  type StoredResponse,
  selectorOf,
  urlKey,
} from './format.js';

const MAX_VARIANTS = 32;
const REMEMBERED_INVALIDATIONS = 4096;

function selects(request: CacheRequest, variant: StoredResponse): boolean {
  return selectorOf(request.headers, variant) === variant.selector;
}

/**
 * Responses in a DiskLruCache. Processes change a URL's list of variants without a lock. That is safe because a body
 * is never rewritten, and is removed when its variant leaves: a lost update or a revived variant is only a miss.
 */
export class ResponseStore {
  readonly shared: boolean;
  readonly #disk: DiskLruCache;
  /** The last change queued for each URL key. */
  readonly #changes = new Map<string, Promise<void>>();
  /** The epoch that began with each URL key's last invalidation. */
  readonly #invalidated = new LRUCache<string, number>({ max: REMEMBERED_INVALIDATIONS });
  #epoch = 0;

  constructor(disk: DiskLruCache, shared: boolean) {
    this.#disk = disk;
    this.shared = shared;
  }

  /** Rises with every invalidation. A response requested before one may be out of date when it arrives. */
  get epoch(): number {
    return this.#epoch;
  }

  async find(request: CacheRequest): Promise<StoredResponse | undefined> {
    const key = urlKey(request, this.shared);
    await this.#changes.get(key);
    return (await this.#variants(key)).find((variant) => selects(request, variant));
  }

  async hasBody({ bodyId }: StoredResponse): Promise<boolean> {
    return (await this.#disk.has(bodyKey(bodyId)).catch(ignoreClosed)) === true;
  }

  openBody(stored: StoredResponse, abort: AbortController): Promise<Body | undefined> {
    return openBody(this.#disk, stored, abort);
  }

  hasRoomFor({ headers }: TimedHead): boolean {
    return !this.#disk.isStub && Number(firstLine(headers['content-length']) ?? 0) <= this.#disk.maxSize;
  }

  /** Yields the body of a reply that was requested in `epoch`, and stores the reply before ending. */
  async *record(request: CacheRequest, reply: NetworkReply, epoch: number): AsyncGenerator<Buffer> {
    const bodyId = newBodyId();
    const writer = await BodyWriter.open(this.#disk, bodyId);
    try {
      for await (const chunk of reply.body) {
        // Written first, because the caller may change it.
        await writer.write(chunk);
        yield chunk;
      }
      const declaredSize = firstLine(reply.headers['content-length']);
      if (declaredSize !== undefined && Number(declaredSize) !== writer.size) return;
      const key = urlKey(request, this.shared);
      await this.#inTurn(key, async () => {
        if ((this.#invalidated.get(key) ?? 0) > epoch || !(await writer.commit())) return;
        await this.#add(key, request, this.#describe(request, reply, { bodyId, bodySize: writer.size }));
      });
    } finally {
      await writer.abortUnlessCommitted();
    }
  }

  /** Gives a stored response a new head, unless it has left meanwhile. */
  update(request: CacheRequest, stored: StoredResponse, head: TimedHead): Promise<void> {
    const updated = this.#describe(request, head, stored);
    return this.#change(request, (variants) => {
      const others = variants.filter(({ bodyId }) => bodyId !== stored.bodyId);
      return others.length < variants.length ? [updated, ...others] : variants;
    });
  }

  /** Removes the variants that a request selects. */
  drop(request: CacheRequest): Promise<void> {
    return this.#change(request, (variants) => variants.filter((variant) => !selects(request, variant)));
  }

  /** Removes every variant of a URL, and keeps out those that are on their way. */
  invalidate(request: CacheRequest): Promise<void> {
    this.#invalidated.set(urlKey(request, this.shared), ++this.#epoch);
    return this.#change(request, () => []);
  }

  /** Resolves when the changes begun so far are made. */
  async settled(): Promise<void> {
    await Promise.all(this.#changes.values());
  }

  #describe(
    request: CacheRequest,
    head: TimedHead,
    { bodyId, bodySize }: Pick<StoredResponse, 'bodyId' | 'bodySize'>,
  ): StoredResponse {
    const form = storedForm(head, this.shared);
    return { ...form, selector: selectorOf(request.headers, { vary: form.vary, bodyId }), bodyId, bodySize };
  }

  async #variants(key: string): Promise<StoredResponse[]> {
    return decodeVariants(await this.#disk.read(key).catch(ignoreClosed));
  }

  async #add(key: string, request: CacheRequest, added: StoredResponse): Promise<void> {
    const before = await this.#variants(key);
    const others = before.filter((variant) => !selects(request, variant));
    // A slow download must not replace what arrived after it. A time yet to come shows only that the clock was reset.
    const overtaken = before.some(
      (old) => !others.includes(old) && old.receivedAt > added.receivedAt && old.receivedAt <= Date.now(),
    );
    if (overtaken) await this.#disk.remove(bodyKey(added.bodyId));
    else await this.#replace(key, before, [added, ...others].slice(0, MAX_VARIANTS));
  }

  #change(request: CacheRequest, change: (variants: StoredResponse[]) => StoredResponse[]): Promise<void> {
    const key = urlKey(request, this.shared);
    return this.#inTurn(key, async () => {
      const before = await this.#variants(key);
      const after = change(before);
      if (before.some((variant, index) => variant !== after[index])) await this.#replace(key, before, after);
    });
  }

  async #replace(key: string, before: StoredResponse[], after: StoredResponse[]): Promise<void> {
    const written = after.length > 0 && (await this.#disk.set(key, encodeVariants(after)));
    if (!written) await this.#disk.remove(key);
    const unused = new Set([...before, ...after].map(({ bodyId }) => bodyId));
    if (written) for (const { bodyId } of after) unused.delete(bodyId);
    await Promise.all([...unused].map((bodyId) => this.#disk.remove(bodyKey(bodyId))));
  }

  #inTurn(key: string, task: () => Promise<void>): Promise<void> {
    const result = (this.#changes.get(key) ?? Promise.resolve()).then(task).catch(ignoreClosed);
    const leave = (): void => {
      if (this.#changes.get(key) === turn) this.#changes.delete(key);
    };
    const turn = result.then(leave, leave);
    this.#changes.set(key, turn);
    return result;
  }
}
