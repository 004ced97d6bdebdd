// Reads times, sizes and counts as people write them: as numbers, or as text from a command line or the environment.
import { describe, invalidArgument } from './errors.js';

/** A time: a number of milliseconds, or text such as `'60000'`, `'90s'`, `'10m'`, `'2h'` or `'7d'`. */
export type Duration = number | string;

/** A size in bytes or a count: a number, which is rounded down, or text such as `'500000'`, `'500MB'` or `'1.5 GiB'`. */
export type Quantity = number | string;

/** What an option takes besides finite amounts above zero. */
export interface Allowed {
  zero?: boolean;
  infinity?: boolean;
}

type Units = ReadonlyMap<string, number>;

const SIZE_UNITS: Units = new Map([
  ...['', 'b', 'byte', 'bytes'].map((unit) => [unit, 1] as const),
  ...[...'kmgt'].flatMap((letter, i) => [
    [`${letter}b`, 1000 ** (i + 1)] as const,
    ...[letter, `${letter}i`, `${letter}ib`].map((unit) => [unit, 1024 ** (i + 1)] as const),
  ]),
]);
const TIME_UNITS: Units = new Map(
  Object.entries({ '': 1, ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5, w: 6048e5 }),
);
const NO_UNITS: Units = new Map([['', 1]]);
const MAX_TEXT_LENGTH = 100;

/** Gives milliseconds, or NaN. A number is given back as it is. */
export function readDuration(value: unknown): number {
  return typeof value === 'number' ? value : readText(value, TIME_UNITS);
}

/** Gives whole bytes, or NaN. */
export function readSize(value: unknown): number {
  return typeof value === 'number' ? Math.floor(value) : readText(value, SIZE_UNITS);
}

/** Gives a whole number, or NaN. */
export function readCount(value: unknown): number {
  return typeof value === 'number' ? Math.floor(value) : readText(value, NO_UNITS);
}

/** Gives the option `name` in milliseconds, or throws ERR_INVALID_ARGUMENT. */
export function checkDuration(name: string, value: unknown, allowed?: Allowed): number {
  return check(name, value, readDuration(value), "number of milliseconds or a time such as '90s' or '7d'", allowed);
}

/** Gives the option `name` in bytes, or throws ERR_INVALID_ARGUMENT. */
export function checkSize(name: string, value: unknown, allowed?: Allowed): number {
  return check(name, value, readSize(value), "number of bytes or a size such as '500MB' or '1.5 GiB'", allowed);
}

/** Gives the option `name` as a whole number, or throws ERR_INVALID_ARGUMENT. */
export function checkCount(name: string, value: unknown, allowed?: Allowed): number {
  return check(name, value, readCount(value), 'integer', allowed);
}

/** A sentence to add to the refusal of `value`, if its punctuation may be the cause. */
export function adviceOnSeparators(value: unknown): string {
  const hasSeparator = typeof value === 'string' && /\d[.,]\d/.test(value);
  return hasSeparator ? ' Leave out thousands separators, and write a fraction with a point.' : '';
}

function check(name: string, value: unknown, amount: number, kind: string, allowed: Allowed | undefined): number {
  if (amount === 0 ? allowed?.zero : amount === Infinity ? allowed?.infinity : amount > 0) return amount;
  const expected = `${allowed?.zero ? '0 or ' : ''}a positive ${kind}${allowed?.infinity ? ', or Infinity' : ''}`;
  throw invalidArgument(`${name} must be ${expected}, not ${describe(value)}.${adviceOnSeparators(value)}`);
}

function readText(value: unknown, units: Units): number {
  if (typeof value !== 'string' || value.length > MAX_TEXT_LENGTH) return Number.NaN;
  const text = value.trim().toLowerCase();
  if (text === 'infinity') return Infinity;
  const [, number, unit = ''] = /^(\d+|\d*\.\d+)\s*([a-z]*)$/.exec(text) ?? [];
  const multiple = units.get(unit);
  if (number === undefined || multiple === undefined) return Number.NaN;
  // Without a unit, "1.000" is a thousand to many people.
  if (multiple === 1 && number.includes('.')) return Number.NaN;
  const amount = Math.round(Number(number) * multiple);
  return Number.isSafeInteger(amount) ? amount : Number.NaN;
}
