import { readFileSync, statSync } from 'node:fs';
import { messageOf, UsageError } from '../errors.js';
import { formatSize, MiB, parseSize } from '../units.js';
import { decode } from './decode.js';
import { badLine, fieldsOf, type Line, linesOf, separatorOf } from './lines.js';
import type { Trace } from './trace.js';

const LARGEST_FILE = 128 * MiB;
const LARGEST_VALUE = 256 * MiB;
const KEY_HEADING = /^((cache|object|request)[ _-]?)?(keys?|id|url|uri|path|name)$|^(object|request)$/i;
const SIZE_HEADING = /^[a-z _-]*(size|bytes|length)[ _(]*(bytes|b)?\)?$/i;
/** How far down a header may be, under a title or notes. */
const HEADER_DEPTH = 10;

interface Columns {
  key: number;
  /** -1 if there is none. */
  size: number;
  count: number;
}

export function readTrace(path: string, defaultSize: number): Trace {
  try {
    if (statSync(path).size > LARGEST_FILE)
      throw new UsageError(`it is over ${formatSize(LARGEST_FILE)}. Use a part of it`);
    return parseTrace(readFileSync(path), defaultSize);
  } catch (error) {
    throw new UsageError(`Cannot replay ${path}: ${messageOf(error)}`);
  }
}

/** One key a line, with an optional size column. */
export function parseTrace(bytes: Buffer, defaultSize: number): Trace {
  const lines = linesOf(decode(bytes));
  const declared = /^sep=(.)$/i.exec(lines[0]?.text ?? '')?.[1];
  if (declared) lines.shift();
  const separator = declared ?? separatorOf(lines);
  const columns = takeHeader(lines, separator) ?? { key: 0, size: 1, count: 2 };
  if (lines.length === 0) throw new UsageError('it has no requests. Give one key a line');

  const numbers = new Map<string, number>();
  const keys = new Uint32Array(lines.length);
  const sizes = new Uint32Array(lines.length);
  let largestSize = 0;
  let totalSize = 0;
  lines.forEach((line, index) => {
    const fields = fieldsOf(line, separator);
    if (fields.length > columns.count) {
      throw badLine(line, 'has too many columns. Quote a key that holds a separator, or name the columns in a header');
    }
    const key = fields[columns.key];
    if (!key) throw badLine(line, 'has no key');
    const size = sizeOf(line, fields[columns.size]) ?? defaultSize;
    if (/^(total|sum)\b/i.test(key) && size === totalSize && index > 1) throw badLine(line, 'is a total. Remove it');
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    keys[index] = numbers.get(key) as number;
    sizes[index] = size;
    largestSize = Math.max(largestSize, size);
    totalSize += size;
  });
  return { keys, sizes, distinctKeys: numbers.size, largestSize };
}

/** Removes the header, and any lines above it. Only known names make one, so a bad first line is not taken for it. */
function takeHeader(lines: Line[], separator: string): Columns | undefined {
  for (const [depth, line] of lines.slice(0, HEADER_DEPTH).entries()) {
    const names = fieldsOf(line, separator);
    // A request has been reached.
    if (names.some((name) => /^\d+$/.test(name))) return undefined;
    const key = names.findIndex((name) => KEY_HEADING.test(name));
    const size = names.findIndex((name) => SIZE_HEADING.test(name));
    const namesSize = size >= 0 && (key >= 0 || names.length === 2);
    if (namesSize || (key >= 0 && depth === 0)) {
      lines.splice(0, depth + 1);
      return { key: key >= 0 ? key : 1 - size, size, count: names.length };
    }
  }
  return undefined;
}

function sizeOf(line: Line, field: string | undefined): number | undefined {
  if (!field) return undefined;
  // 1.000 is one byte in some countries and a thousand in others.
  const isAmbiguous = /^\d{1,3}\.\d{3}$/.test(field);
  const size = parseSize(/^\d(\.\d+)?e\+?\d+$/i.test(field) ? String(Number(field)) : field);
  if (size === undefined || isAmbiguous) {
    throw badLine(line, 'has a size that is not a plain number of bytes, such as 2048 or 2KiB');
  }
  if (size > LARGEST_VALUE) throw badLine(line, `has a size over ${formatSize(LARGEST_VALUE)}`);
  return size;
}
