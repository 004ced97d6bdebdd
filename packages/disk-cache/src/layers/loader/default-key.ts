import { LarderError } from '../../index.js';

/** Sets described arguments apart from strings, which are their own keys. */
const MARK = 'args:';
const DEEPEST = 32;

function describe(value: unknown, depth: number): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (value === null || value === undefined || typeof value === 'number' || typeof value === 'boolean') {
    return String(value);
  }
  if (value instanceof Date) return `Date(${value.getTime()})`;
  if (value instanceof URL) return `URL(${JSON.stringify(value.href)})`;
  if (depth < DEEPEST) {
    if (Array.isArray(value)) return `[${Array.from(value, (item) => describe(item, depth + 1)).join()}]`;
    if (typeof value === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      const fields = Object.entries(value)
        .filter(([, field]) => field !== undefined)
        .map(([name, field]) => `${JSON.stringify(name)}:${describe(field, depth + 1)}`);
      return `{${fields.sort().join()}}`;
    }
  }
  throw new LarderError(
    'ERR_INVALID_KEY',
    `No key can be made from this argument. Pass primitives, Dates and URLs, in arrays and plain objects up to ${DEEPEST} deep, or give the loader a key function.`,
  );
}

/** Equal arguments get one key, whatever the order of their fields, and different ones never share a key. */
export function defaultKey(argument: unknown): string {
  return typeof argument === 'string' && !argument.startsWith(MARK) ? argument : MARK + describe(argument, 0);
}
