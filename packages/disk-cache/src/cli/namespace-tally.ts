import { KeySpace } from '../layers/key-space.js';
import { showKey } from './escaping.js';
import { formatCount, formatSize } from './format.js';

const STORED_PREFIX = /^v1-(_h[0-9a-f]{32}|(?:[a-z0-9-]|_[0-9a-f]{2}|_u[0-9a-f]{4})*)__/;
const UNNAMED = new KeySpace('');

export interface NamespaceTotals {
  /** A long name is stored only as a hash, and is then `null`. */
  readonly name: string | null;
  readonly prefix: string;
  count: number;
  size: number;
}

/** Adds up entries by the ValueCache namespace that their stored keys spell. */
export class NamespaceTally {
  readonly #byPrefix = new Map<string, NamespaceTotals>();

  add(storedKey: string, size: number): void {
    const [prefix, spelled = ''] = STORED_PREFIX.exec(storedKey) ?? [];
    if (prefix === undefined) return;
    let totals = this.#byPrefix.get(prefix);
    if (!totals) {
      // Namespaces are spelled the way keys are.
      const name = spelled.startsWith('_h') ? null : UNNAMED.keyOf(UNNAMED.prefix + spelled);
      if (name !== null && new KeySpace(name).prefix !== prefix) return;
      totals = { name, prefix, count: 0, size: 0 };
      this.#byPrefix.set(prefix, totals);
    }
    totals.count++;
    totals.size += size;
  }

  /** The largest first. */
  list(): NamespaceTotals[] {
    return [...this.#byPrefix.values()].sort((a, b) => b.size - a.size || (a.prefix < b.prefix ? -1 : 1));
  }
}

export function showNamespace({ name, prefix }: NamespaceTotals): string {
  return name === null ? `(a long name, stored as ${prefix})` : showKey(name);
}

export function namespaceTable(namespaces: readonly NamespaceTotals[]): string {
  const row = (count: string, size: string, name: string) => `${count.padStart(10)}  ${size.padStart(10)}  ${name}`;
  return [
    row('ENTRIES', 'SIZE', 'NAMESPACE'),
    ...namespaces.map((totals) => row(formatCount(totals.count), formatSize(totals.size), showNamespace(totals))),
  ].join('\n');
}
