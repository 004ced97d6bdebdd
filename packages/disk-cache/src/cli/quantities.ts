// Reads the values of flags that are sizes, times and counts.
import { quote } from '../platform/errors.js';
import { adviceOnSeparators, readCount, readDuration, readSize } from '../platform/quantities.js';
import { usageError } from './exit.js';

export function parseSize(option: string, text: string): number {
  return check(option, text, readSize(text), 'a size above zero, such as 500MB, "1.5 GiB" or 64k');
}

export function parseDuration(option: string, text: string): number {
  // In a shell, a bare 60 is as likely to mean seconds as milliseconds.
  const amount = /\d\s*$/.test(text) ? Number.NaN : readDuration(text);
  return check(option, text, amount, 'a time above zero with its unit, such as 500ms, 30s, 10m, 12h or 7d');
}

export function parseCount(option: string, text: string): number {
  return check(option, text, readCount(text), 'a whole number above zero');
}

function check(option: string, text: string, amount: number, expected: string): number {
  if (Number.isFinite(amount) && amount > 0) return amount;
  throw usageError(`${option} takes ${expected}, not ${quote(text)}.${adviceOnSeparators(text)}`);
}
