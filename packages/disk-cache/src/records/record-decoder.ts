import {
  BLOCK_SIZE,
  blockCount,
  type JournalRecord,
  OVERWRITE_CODE,
  type PutRecord,
  type RowSummary,
  TYPE_CODES,
} from './records.js';

/** Reads the body of a frame whose checksum has passed. It trusts nothing in it even so. */
export class RecordDecoder {
  /** Who wrote the record last decoded. */
  writer = 0;
  #buffer: Buffer = Buffer.alloc(0);
  #at = 0;
  #end = 0;
  #isMalformed = false;

  /** Gives `undefined` for a malformed record or a type from a later release. Fields past the known ones are ignored. */
  decode(buffer: Buffer, start: number, end: number): JournalRecord | undefined {
    this.#buffer = buffer;
    this.#at = start;
    this.#end = end;
    this.#isMalformed = false;
    const type = this.#number();
    this.writer = this.#number();
    const record = type === TYPE_CODES.put || type === OVERWRITE_CODE ? this.#put(type) : this.#other(type);
    return this.#isMalformed ? undefined : record;
  }

  #put(type: number): PutRecord {
    const key = this.#text();
    const file = this.#number();
    const offset = this.#number();
    const length = this.#number();
    const createdAt = this.#number();
    const expiresAt = this.#expiry();
    const metadata = this.#text();
    const tags = this.#text();
    const checksums = length <= BLOCK_SIZE ? [this.#number()] : this.#list(blockCount(length), () => this.#number());
    const oldRow = type === OVERWRITE_CODE ? this.#rowSummary() : undefined;
    const isConditional = !oldRow && this.#at < this.#end;
    const expected = isConditional
      ? { file: this.#number(), offset: this.#number(), expiresAt: this.#expiry() }
      : undefined;
    return {
      type: 'put',
      key,
      file,
      offset,
      length,
      createdAt,
      expiresAt,
      metadata,
      tags,
      checksums,
      expected,
      oldRow,
    };
  }

  #rowSummary(): RowSummary {
    return {
      table: this.#number(),
      position: this.#number(),
      rowLength: this.#number(),
      use: this.#number(),
      size: this.#number(),
      file: this.#number(),
      length: this.#number(),
    };
  }

  #other(type: number): JournalRecord | undefined {
    switch (type) {
      case TYPE_CODES.remove:
        return { type: 'remove', key: this.#text() };
      case TYPE_CODES.drop:
        return {
          type: 'drop',
          key: this.#text(),
          file: this.#number(),
          offset: this.#number(),
          leavesGhost: this.#optional() === 1,
          ifExpiresAt: this.#optional() || undefined,
        };
      case TYPE_CODES.move:
        return {
          type: 'move',
          key: this.#text(),
          file: this.#number(),
          offset: this.#number(),
          toFile: this.#number(),
          toOffset: this.#number(),
          length: this.#number(),
        };
      case TYPE_CODES.touch: {
        const keys = this.#list(this.#number(), () => this.#text());
        return {
          type: 'touch',
          keys,
          hints: this.#list(this.#at < this.#end ? keys.length : 0, () => this.#optional()),
        };
      }
      case TYPE_CODES.clear:
        return { type: 'clear' };
      case TYPE_CODES.claim:
        return {
          type: 'claim',
          file: this.#number(),
          kind: this.#number() === 0 ? 'segment' : 'blob',
          owner: this.#text(),
          end: this.#number(),
          syncedEnd: this.#number(),
        };
      case TYPE_CODES.retire:
        return { type: 'retire', file: this.#number(), end: this.#optional() };
      case TYPE_CODES.synced:
        return { type: 'synced', file: this.#number(), end: this.#number() };
      case TYPE_CODES.version:
        return { type: 'version', appVersion: this.#text() };
      case TYPE_CODES.seal:
        return { type: 'seal', nextId: this.#number() % 2 ** 48, at: this.#optional() };
      case TYPE_CODES.checkpoint:
        return { type: 'checkpoint', state: this.#text() };
      case TYPE_CODES.renew:
        return { type: 'renew', key: this.#text(), at: this.#number(), expiresAt: this.#expiry() };
      case TYPE_CODES.reserve:
        return {
          type: 'reserve',
          key: this.#text(),
          token: this.#number(),
          replaces: this.#number(),
          owner: this.#text(),
          renewedAt: this.#number(),
        };
      case TYPE_CODES.deleted:
        return { type: 'deleted', file: this.#number() };
      case TYPE_CODES.swept:
        return { type: 'swept', request: this.#number() };
      default:
        return undefined;
    }
  }

  /** Stops at the body's end, so a false count costs no more than the record's own size. */
  #list<T>(count: number, item: () => T): T[] {
    const items: T[] = [];
    while (items.length < count && !this.#isMalformed) items.push(item());
    return items;
  }

  /** A last field that a record may lack, as format 1's do. */
  #optional(): number {
    return this.#at < this.#end ? this.#number() : 0;
  }

  #expiry(): number {
    return this.#number() || Infinity;
  }

  #number(): number {
    const buffer = this.#buffer;
    const end = this.#end;
    let value = 0;
    let weight = 1;
    for (let at = this.#at; at < end; weight *= 64) {
      const byte = buffer[at++] as number;
      value += (byte & 0x3f) * weight;
      if (byte < 0x40 && value <= Number.MAX_SAFE_INTEGER) {
        this.#at = at;
        return value;
      }
    }
    return this.#malformed(0);
  }

  #text(): string {
    const head = this.#number();
    if (head === 0) return '';
    const start = this.#at;
    if (head > (this.#end - start) * 2 + 1) return this.#malformed('');
    this.#at = start + (head >>> 1);
    const stored = this.#buffer.toString(undefined, start, this.#at);
    return (head & 1) === 0 ? stored : this.#unescape(stored);
  }

  #unescape(json: string): string {
    try {
      const text: unknown = JSON.parse(json);
      return typeof text === 'string' ? text : this.#malformed('');
    } catch {
      return this.#malformed('');
    }
  }

  #malformed<T>(placeholder: T): T {
    this.#isMalformed = true;
    this.#at = this.#end;
    return placeholder;
  }
}
