import { EntryPage, EXPIRES_AT, FILE, NEWER, OFFSET, OLDER, PAGE_BITS } from './entry-page.js';
import { ExpiryHeap } from './expiry-heap.js';
import type { Entry } from './records.js';
import { SlotMap } from './slot-map.js';

/** Slot 0 holds no entry. It closes the recency ring: its newer neighbour is the oldest entry. */
export const NO_SLOT = 0;

/** The entries by key, by recency and by expiry. A slot is an entry's number while it is in the table. */
export class EntryTable {
  readonly #slots = new SlotMap();
  readonly #pages = [new EntryPage()];
  #lastSlot = NO_SLOT;
  readonly #freeSlots: number[] = [];
  readonly #expiring = new ExpiryHeap((slot) => this.#cell(slot, EXPIRES_AT));

  get count(): number {
    return this.#slots.size;
  }

  get soonestExpiry(): number {
    return this.#expiring.soonest;
  }

  slotOf(key: string): number {
    return this.#slots.get(key) ?? NO_SLOT;
  }

  at(slot: number): Entry {
    return pageOf(this.#pages, slot).entryAt(slot);
  }

  /** Zero for a free slot. */
  fileAt(slot: number): number {
    return this.#cell(slot, FILE);
  }

  /** Stores `entry` as the newest, in its key's slot or, given `NO_SLOT`, in a new one. */
  put(keySlot: number, entry: Entry): number {
    if (keySlot !== NO_SLOT) this.#detach(keySlot);
    const slot = keySlot === NO_SLOT ? this.#allocate(entry.key) : keySlot;
    this.#changeable(slot).store(slot, entry);
    if (entry.expiresAt !== Infinity) this.#expiring.add(slot);
    this.#linkAsNewest(slot);
    return slot;
  }

  delete(slot: number): void {
    this.#detach(slot);
    const page = this.#changeable(slot);
    this.#slots.delete(page.keyAt(slot));
    page.free(slot);
    this.#freeSlots.push(slot);
  }

  touch(slot: number): void {
    this.#unlink(slot);
    this.#linkAsNewest(slot);
  }

  relocate(slot: number, file: number, offset: number): void {
    const page = this.#changeable(slot);
    page.setCell(slot, FILE, file);
    page.setCell(slot, OFFSET, offset);
  }

  expired(now: number, limit: number): Entry[] {
    return this.#expiring.due(now, limit).map((slot) => this.at(slot));
  }

  /** Least recently used first. The table must not change meanwhile. */
  entries(): Iterable<Entry> {
    return byRecency(this.#pages, entryIn);
  }

  /** The entries as they are now, whatever happens later. */
  frozenEntries(): Iterable<Entry> {
    return byRecency(this.#freeze(), entryIn);
  }

  /** The keys as they are now, least recently used first. */
  frozenKeys(): Iterable<string> {
    return byRecency(this.#freeze(), (page, slot) => page.keyAt(slot));
  }

  #freeze(): EntryPage[] {
    for (const page of this.#pages) page.isFrozen = true;
    return this.#pages.slice();
  }

  #changeable(slot: number): EntryPage {
    const page = pageOf(this.#pages, slot);
    if (!page.isFrozen) return page;
    const copy = new EntryPage(page);
    this.#pages[slot >> PAGE_BITS] = copy;
    return copy;
  }

  #cell(slot: number, column: number): number {
    return pageOf(this.#pages, slot).cell(slot, column);
  }

  #allocate(key: string): number {
    const slot = this.#freeSlots.pop() ?? ++this.#lastSlot;
    if (slot >> PAGE_BITS === this.#pages.length) this.#pages.push(new EntryPage());
    this.#slots.add(key, slot);
    return slot;
  }

  #detach(slot: number): void {
    this.#unlink(slot);
    if (this.#cell(slot, EXPIRES_AT) !== Infinity) this.#expiring.delete(slot);
  }

  #unlink(slot: number): void {
    this.#link(this.#cell(slot, OLDER), this.#cell(slot, NEWER));
  }

  #linkAsNewest(slot: number): void {
    this.#link(this.#cell(NO_SLOT, OLDER), slot);
    this.#link(slot, NO_SLOT);
  }

  #link(older: number, newer: number): void {
    this.#changeable(older).setCell(older, NEWER, newer);
    this.#changeable(newer).setCell(newer, OLDER, older);
  }
}

function pageOf(pages: readonly EntryPage[], slot: number): EntryPage {
  return pages[slot >> PAGE_BITS] as EntryPage;
}

function entryIn(page: EntryPage, slot: number): Entry {
  return page.entryAt(slot);
}

function* byRecency<T>(pages: readonly EntryPage[], read: (page: EntryPage, slot: number) => T): Generator<T> {
  const newerThan = (slot: number): number => pageOf(pages, slot).cell(slot, NEWER);
  for (let slot = newerThan(NO_SLOT); slot !== NO_SLOT; slot = newerThan(slot)) yield read(pageOf(pages, slot), slot);
}
