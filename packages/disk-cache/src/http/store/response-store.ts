import { LRUCache } from 'lru-cache';
import type { DiskLruCache } from '../../index.js';
import type { CacheRequest, NetworkReply, ResponseHead } from '../messages.js';
import { firstLine } from '../rules/fields.js';
import type { StoredForm } from '../rules/storing.js';
import { BodyReader } from './body-reader.js';
import { BodyWriter } from './body-writer.js';
import { ignoreClosed } from './closed.js';
import {
  bodyKey,
  decodeVariants,
  encodeVariants,
  listKey,
  newBodyId,
  type StoredResponse,
  selects,
  urlTag,
  variantOf,
} from './format.js';

const MAX_VARIANTS = 32;
const REMEMBERED_INVALIDATIONS = 4096;
const REMEMBERED_TEXT = 256 * 1024;

/**
 * Responses in a DiskLruCache. Processes change a URL's list of variants without a lock. That is safe because a body
 * is never rewritten, and is removed when its variant leaves: a lost update or a revived variant is only a miss.
 */
export class ResponseStore {
  readonly bodies: BodyReader;
  readonly #shared: boolean;
  readonly #disk: DiskLruCache;
  /** The last change queued for each list. */
  readonly #changes = new Map<string, Promise<void>>();
  /** The epoch that began with the last invalidation of each list or tag. */
  readonly #invalidated = new LRUCache<string, number>({ max: REMEMBERED_INVALIDATIONS });
  /** The disk is always read, as another process may have written. This spares decoding the same text again. */
  readonly #decoded = new LRUCache<string, { text: string; variants: StoredResponse[] }>({ maxSize: REMEMBERED_TEXT });
  #epoch = 0;

  constructor(disk: DiskLruCache, shared: boolean) {
    this.#disk = disk;
    this.#shared = shared;
    this.bodies = new BodyReader(disk);
  }

  /** Rises with every invalidation. A response requested before one may be out of date when it arrives. */
  get epoch(): number {
    return this.#epoch;
  }

  /** Where temporary files may go. */
  get directory(): string | undefined {
    return this.#disk.isStub ? undefined : this.#disk.directory;
  }

  keyOf(request: CacheRequest): string {
    return listKey(request, this.#shared);
  }

  /** The variants under a key, latest first. */
  async variants(key: string): Promise<StoredResponse[]> {
    await this.#changes.get(key);
    return this.#read(key);
  }

  async hasBody({ bodyId }: StoredResponse): Promise<boolean> {
    return (await this.#disk.has(bodyKey(bodyId)).catch(ignoreClosed)) === true;
  }

  hasRoomFor({ headers }: ResponseHead): boolean {
    return !this.#disk.isStub && Number(firstLine(headers['content-length']) ?? 0) <= this.#disk.maxSize;
  }

  wasInvalidated(request: CacheRequest, since: number): boolean {
    if (since === this.#epoch) return false;
    return [this.keyOf(request), ...this.#tags(request)].some((name) => (this.#invalidated.get(name) ?? 0) > since);
  }

  /**
   * Yields the body of a reply that was requested in `epoch`, and stores the reply before ending.
   * `onGiveUp` is called for each chunk that the disk does not take.
   */
  async *record(reply: NetworkReply, form: StoredForm, epoch: number, onGiveUp: () => void): AsyncGenerator<Buffer> {
    const request = reply.sent;
    const bodyId = newBodyId();
    const writer = await BodyWriter.open(this.#disk, bodyId, this.#tags(request));
    try {
      for await (const chunk of reply.body) {
        // Written first, because the caller may change it.
        await writer.write(chunk);
        if (!writer.isWriting) onGiveUp();
        yield chunk;
      }
      const declaredSize = firstLine(form.headers['content-length']);
      if (declaredSize === undefined ? reply.wasCut() : form.status !== 204 && Number(declaredSize) !== writer.size) {
        return;
      }
      await this.#inTurn(request, async () => {
        if (this.wasInvalidated(request, epoch) || !(await writer.commit())) return;
        await this.#add(request, variantOf(request, form, { bodyId, bodySize: writer.size }));
      });
    } finally {
      await writer.abortUnlessCommitted();
    }
  }

  /** Gives a stored response a new head, unless it has left meanwhile. */
  async update(request: CacheRequest, stored: StoredResponse, form: StoredForm): Promise<void> {
    const updated = variantOf(request, form, stored);
    await this.#change(request, (variants) => {
      const others = variants.filter(({ bodyId }) => bodyId !== stored.bodyId);
      return others.length < variants.length ? [updated, ...others] : variants;
    });
  }

  /** Removes the variants that a request selects, or only those of them that are `outdated`. */
  async drop(request: CacheRequest, outdated: (variant: StoredResponse) => boolean = () => true): Promise<void> {
    await this.#change(request, (variants) => variants.filter((old) => !(selects(request, old) && outdated(old))));
  }

  /** Removes every variant in a request's list, and keeps out those on their way. Resolves whether there was any. */
  invalidate(request: CacheRequest): Promise<boolean> {
    this.#invalidated.set(this.keyOf(request), ++this.#epoch);
    return this.#change(request, () => []);
  }

  /** The same for what is stored for a request's URL under other keys. This looks at every entry of the cache. */
  async invalidateTagged(request: CacheRequest): Promise<boolean> {
    const tag = urlTag(request, this.#shared);
    this.#invalidated.set(tag, ++this.#epoch);
    await this.settled();
    return ((await this.#disk.clear({ tag }).catch(ignoreClosed)) ?? 0) > 0;
  }

  /** Resolves when the changes begun so far are made. */
  async settled(): Promise<void> {
    await Promise.all(this.#changes.values());
  }

  #tags(request: CacheRequest): string[] {
    return request.key ? [urlTag(request, this.#shared)] : [];
  }

  async #read(key: string): Promise<StoredResponse[]> {
    const text = (await this.#disk.read(key).catch(ignoreClosed))?.toString();
    if (!text) return [];
    const known = this.#decoded.get(key);
    if (known?.text === text) return known.variants;
    const variants = decodeVariants(text);
    this.#decoded.set(key, { text, variants }, { size: text.length });
    return variants;
  }

  async #add(request: CacheRequest, added: StoredResponse): Promise<void> {
    const before = await this.#read(this.keyOf(request));
    const others = before.filter((variant) => !selects(request, variant));
    // A slow download must not replace what arrived after it. A time yet to come shows only that the clock was reset.
    const overtaken = before.some(
      (old) => !others.includes(old) && old.receivedAt > added.receivedAt && old.receivedAt <= Date.now(),
    );
    if (overtaken) await this.#disk.remove(bodyKey(added.bodyId));
    else await this.#replace(request, before, [added, ...others].slice(0, MAX_VARIANTS));
  }

  /** Resolves whether the list changed. */
  async #change(request: CacheRequest, change: (variants: StoredResponse[]) => StoredResponse[]): Promise<boolean> {
    let changed = false;
    await this.#inTurn(request, async () => {
      const before = await this.#read(this.keyOf(request));
      const after = change(before);
      changed = before.some((variant, index) => variant !== after[index]);
      if (changed) await this.#replace(request, before, after);
    });
    return changed;
  }

  async #replace(request: CacheRequest, before: StoredResponse[], after: StoredResponse[]): Promise<void> {
    const key = this.keyOf(request);
    const written =
      after.length > 0 && (await this.#disk.set(key, encodeVariants(after), { tags: this.#tags(request) }));
    if (!written) await this.#disk.remove(key);
    const unused = new Set([...before, ...after].map(({ bodyId }) => bodyId));
    if (written) for (const { bodyId } of after) unused.delete(bodyId);
    await Promise.all([...unused].map((bodyId) => this.#disk.remove(bodyKey(bodyId))));
  }

  #inTurn(request: CacheRequest, task: () => Promise<void>): Promise<void> {
    const key = this.keyOf(request);
    const result = (this.#changes.get(key) ?? Promise.resolve()).then(task).catch(ignoreClosed);
    const leave = (): void => {
      if (this.#changes.get(key) === turn) this.#changes.delete(key);
    };
    const turn = result.then(leave, leave);
    this.#changes.set(key, turn);
    return result;
  }
}
