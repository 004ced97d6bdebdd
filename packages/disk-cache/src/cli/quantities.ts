// Reads numbers with units, as people type them.
import { quote } from '../platform/errors.js';
import { usageError } from './exit.js';

type Units = ReadonlyMap<string, number>;

const SIZE_UNITS: Units = new Map([
  ...['', 'b', 'byte', 'bytes'].map((unit) => [unit, 1] as const),
  ...[...'kmgt'].flatMap((letter, i) => [
    [`${letter}b`, 1000 ** (i + 1)] as const,
    ...[letter, `${letter}i`, `${letter}ib`].map((unit) => [unit, 1024 ** (i + 1)] as const),
  ]),
]);
const TIME_UNITS: Units = new Map(Object.entries({ ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5, w: 6048e5 }));
const NO_UNITS: Units = new Map([['', 1]]);

export function parseSize(option: string, text: string): number {
  return parse(option, text, SIZE_UNITS, 'a size above zero, such as 500MB, "1.5 GiB" or 64k');
}

export function parseDuration(option: string, text: string): number {
  return parse(option, text, TIME_UNITS, 'a time above zero with its unit, such as 500ms, 30s, 10m, 12h or 7d');
}

export function parseCount(option: string, text: string): number {
  return parse(option, text, NO_UNITS, 'a whole number above zero');
}

function parse(option: string, text: string, units: Units, expected: string): number {
  const [, number = '', unit = ''] = /^(\d+|\d*\.\d+)\s*([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  const multiple = units.get(unit) ?? Number.NaN;
  const amount = Math.round(Number(number) * multiple);
  // Without a unit, "1.000" is a thousand to many people.
  if (Number.isSafeInteger(amount) && amount > 0 && !(multiple === 1 && number.includes('.'))) return amount;
  const advice = /\d[.,]\d/.test(text) ? ' Leave out thousands separators, and write a fraction with a point.' : '';
  throw usageError(`${option} takes ${expected}, not ${quote(text)}.${advice}`);
}
