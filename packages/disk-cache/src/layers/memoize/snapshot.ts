import { isArrayBuffer, isDate, isMap, isSet, isTypedArray } from 'node:util/types';

/**
 * Copies an argument that has a default key, and so holds no cycle. The function is called only after the cache has
 * been asked, and by then the caller may have changed the original. What is not plain data is left as it is.
 */
export function snapshot<T>(value: T): T {
  return typeof value === 'object' && value !== null ? (copyObject(value) as T) : value;
}

function copyObject(value: object): object {
  if (Array.isArray(value)) return value.map(snapshot);
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null) {
    const copy: Record<string, unknown> = { ...value };
    for (const name of Object.keys(copy)) copy[name] = snapshot(copy[name]);
    return prototype === null ? Object.setPrototypeOf(copy, null) : copy;
  }
  if (isTypedArray(value)) return Buffer.isBuffer(value) ? Buffer.from(value) : value.slice();
  if (isArrayBuffer(value)) return value.slice(0);
  if (isDate(value)) return new Date(value.getTime());
  if (isMap(value)) return new Map(snapshot([...value]));
  if (isSet(value)) return new Set(snapshot([...value]));
  return value instanceof URL ? new URL(value.href) : value;
}
