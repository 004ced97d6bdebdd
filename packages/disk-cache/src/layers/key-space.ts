import { checkKey } from './checks.js';
import { addLabel, splitLabel } from './labels.js';
import { sha256 } from './sha256.js';

const LONGEST_NAME = 120;
const LONGEST_NAMESPACE = 40;
const HASH_MARK = '_h';
const HASH_DIGITS = 32;

/** Empty for a character that stands for itself. */
function escapeUnit(code: number): string {
  if (/[a-z0-9-]/.test(String.fromCharCode(code))) return '';
  return code < 0x100 ? `_${code.toString(16).padStart(2, '0')}` : `_u${code.toString(16).padStart(4, '0')}`;
}

const ASCII_ESCAPES = Array.from({ length: 0x80 }, (_, code) => escapeUnit(code));

// Keys that are made of arguments are full of punctuation, for which `replace` with a callback takes twice as long.
function escapeText(text: string): string {
  let escaped = '';
  let from = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const spelling = ASCII_ESCAPES[code] ?? escapeUnit(code);
    if (spelling === '') continue;
    escaped += text.slice(from, at) + spelling;
    from = at + 1;
  }
  return escaped + text.slice(from);
}

/** Spells text in `[a-z0-9_-]`, reversibly if that fits in `room` characters, else as a hash. Never holds `__`. */
function spell(text: string, room: number): string {
  const escaped = text.length <= room ? escapeText(text) : text;
  return escaped.length <= room ? escaped : HASH_MARK + sha256(JSON.stringify(text)).slice(0, HASH_DIGITS);
}

/**
 * Gives every string a name that a strict DiskLruCache, and any Keyv back end, takes unchanged.
 * Names do not depend on `keyFormat`, so instances that differ in it still agree on what a key holds.
 */
export class KeySpace {
  /** Starts every name of this namespace, and no name of another. */
  readonly prefix: string;

  constructor(namespace: string) {
    this.prefix = `v1-${spell(namespace, LONGEST_NAMESPACE)}__`;
  }

  nameOf(key: string): string {
    checkKey(key);
    return this.prefix + spell(key, LONGEST_NAME - this.prefix.length);
  }

  isHashed(name: string): boolean {
    return name.startsWith(HASH_MARK, this.prefix.length);
  }

  /** The key that a name which is not hashed spells. */
  keyOf(name: string): string {
    return name
      .slice(this.prefix.length)
      .replace(/_(?:u([0-9a-f]{4})|([0-9a-f]{2}))/g, (_match, wide?: string, narrow?: string) =>
        String.fromCharCode(Number.parseInt(wide ?? narrow ?? '', 16)),
      );
  }

  /** The bytes to store. Under a hashed name they carry the key. */
  pack(name: string, key: string, payload: Uint8Array): Uint8Array {
    return this.isHashed(name) ? addLabel(payload, key) : payload;
  }

  /** The payload of stored bytes, unless they belong to another key with the same hash. */
  unpack(name: string, key: string, stored: Buffer | undefined): Buffer | undefined {
    if (!this.isHashed(name)) return stored;
    const labelled = splitLabel(stored);
    return labelled?.key === key ? labelled.payload : undefined;
  }
}
