import { isUtf8 } from 'node:buffer';
import { UsageError } from '../errors.js';

/** The text of a file in UTF-8 or UTF-16, with or without a byte-order mark, or in a legacy code page. */
export function decode(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  if (start.startsWith('1f8b') || start === '504b0304') {
    throw new UsageError('it is compressed or a spreadsheet. Unpack it, or save it as text');
  }
  if (start === 'fffe0000' || start === '0000feff') throw new UsageError('it is UTF-32. Save it as UTF-8');
  if (start.startsWith('fffe') || /^(?!00)..00..00$/.test(start)) return new TextDecoder('utf-16le').decode(bytes);
  if (start.startsWith('feff') || /^00(?!00)..00..$/.test(start)) return new TextDecoder('utf-16be').decode(bytes);
  // Keys need only stay distinct, which they do under any one-to-one decoding: the code page does not matter.
  return isUtf8(bytes) ? bytes.toString() : bytes.subarray(start.startsWith('efbbbf') ? 3 : 0).toString('latin1');
}
