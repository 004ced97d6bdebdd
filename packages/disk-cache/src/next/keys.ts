import { hash } from 'node:crypto';

const LONGEST_NAME = 256;

/** A key of bounded length, which stays readable for `larder ls` if it is short. */
export function keyOf(kind: string, name: string): string {
  return name.length <= LONGEST_NAME ? `${kind}:${name}` : hashedKeyOf(kind, name);
}

export function hashedKeyOf(kind: string, name: string): string {
  // Next packs binary arguments into code units, and UTF-8 would make all lone surrogates alike.
  return `${kind}#${hash('sha256', Buffer.from(name, 'utf16le'), 'base64url')}`;
}
