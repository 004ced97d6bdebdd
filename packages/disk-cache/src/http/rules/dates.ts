// The three formats of a date in HTTP (RFC 9110 section 5.6.7). `Date.parse` takes far more, and has its own centuries.
import type { HeaderMap } from '../messages.js';
import { firstLine } from './fields.js';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const DAY_NAME = '(?:mon|tue|wed|thu|fri|sat|sun)';
const LONG_DAY_NAME = '(?:mon|tues|wednes|thurs|fri|satur|sun)day';
const MONTH = `(?<month>${MONTHS.join('|')})`;
const TIME = '(?<hour>[01]\\d|2[0-3]):(?<minute>[0-5]\\d):(?<second>[0-5]\\d|60)';
const FORMATS = [
  `${DAY_NAME}, (?<day>\\d\\d) ${MONTH} (?<year>\\d{4}) ${TIME} gmt`,
  `${LONG_DAY_NAME}, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} gmt`,
  `${DAY_NAME} ${MONTH} (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})`,
].map((format) => new RegExp(`^${format}$`));

/** A clock that shows an earlier year has not been set. */
const EARLIEST_PRESENT = 2026;

/** Milliseconds since the epoch, or `undefined` for anything but a valid date. */
export function parseDate(field: HeaderMap[string] | undefined): number | undefined {
  const text = firstLine(field)?.toLowerCase();
  if (text === undefined) return undefined;
  for (const format of FORMATS) {
    const parts = format.exec(text)?.groups;
    if (!parts) continue;
    const { year = '', month = '', day, hour, minute, second } = parts;
    const date = new Date(0);
    date.setUTCFullYear(year.length === 2 ? fullYear(Number(year)) : Number(year), MONTHS.indexOf(month), Number(day));
    if (date.getUTCDate() !== Number(day)) return undefined;
    return date.setUTCHours(Number(hour), Number(minute), Number(second));
  }
  return undefined;
}

/** The latest year with these two digits that is at most 50 years ahead. */
function fullYear(digits: number): number {
  const latest = Math.max(new Date(Date.now()).getUTCFullYear(), EARLIEST_PRESENT) + 50;
  return latest - ((latest - digits) % 100);
}
