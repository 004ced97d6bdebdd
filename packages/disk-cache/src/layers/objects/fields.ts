// Lists an object's own properties, but for those that hold what its built-in class keeps, such as an array's items.
import { inspect, isDeepStrictEqual } from 'node:util';
import { VIEW_CLASSES } from './ancestry.js';

export type FieldName = string | symbol;
type ViewClass = new (buffer: ArrayBufferLike, byteOffset: number, length: number) => ArrayBufferView;

/** Listing a list's properties spells out every index, which is slow past this length. */
const SHORT_LIST = 256;
const OUTLINE = { showHidden: true, maxArrayLength: 0, depth: 0, customInspect: false };

/** For an array with holes, the indices are among them. */
export function fieldNames(value: object, builtIn: string): FieldName[] {
  switch (builtIn) {
    case 'Object':
      return ownNames(value);
    case 'Array':
      return arrayFieldNames(value as unknown[]);
    case 'String':
      return ownNames(value).slice(String(value).length + 1);
    case 'RegExp':
      return ownNames(value).filter((name) => name !== 'lastIndex' || (value as RegExp).lastIndex !== 0);
    case 'Date':
      // Fake timers give each date a `constructor` of its own.
      return ownNames(value).filter((name) => name !== 'constructor' || isEnumerable(value, name));
    case 'URL':
    case 'URLSearchParams': {
      const internal = ownNames(builtIn === 'URL' ? new URL('a:') : new URLSearchParams());
      return ownNames(value).filter((name) => !internal.includes(name));
    }
    default:
      return isTypedArrayClass(builtIn) ? typedArrayFieldNames(value as Uint8Array, builtIn) : ownNames(value);
  }
}

/** For the hot path of storing bytes. It overlooks properties that are not enumerable. */
export function isBareBuffer(bytes: Buffer): boolean {
  return isDeepStrictEqual(bytes, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
}

export function hasHoles(array: readonly unknown[]): boolean {
  for (let index = 0; index < array.length; index++) if (array[index] === undefined && !(index in array)) return true;
  return false;
}

export function isEnumerable(value: object, name: FieldName): boolean {
  return Object.prototype.propertyIsEnumerable.call(value, name);
}

export function readField(value: object, name: FieldName): unknown {
  return (value as Record<FieldName, unknown>)[name];
}

/** An assignment would not do for `__proto__`. */
export function defineField(target: object, name: FieldName, value: unknown, enumerable: boolean): void {
  const configurable = Object.getOwnPropertyDescriptor(target, name)?.configurable ?? true;
  Object.defineProperty(target, name, { value, enumerable, configurable, writable: true });
}

/** `Reflect.ownKeys`, which is slower than its two halves. */
function ownNames(value: object): FieldName[] {
  const [names, symbols] = [Object.getOwnPropertyNames(value), Object.getOwnPropertySymbols(value)];
  return symbols.length === 0 ? names : [...names, ...symbols];
}

function isTypedArrayClass(builtIn: string): boolean {
  return builtIn !== 'DataView' && VIEW_CLASSES.includes(builtIn);
}

function arrayFieldNames(array: unknown[]): FieldName[] {
  if (hasHoles(array)) return ownNames(array).filter((name) => name !== 'length');
  if (array.length > SHORT_LIST && looksLike(array, new Array(array.length))) return [];
  return ownNames(array).slice(array.length + 1);
}

function typedArrayFieldNames(view: Uint8Array, builtIn: string): FieldName[] {
  const { buffer, byteOffset, length } = view;
  if (length > SHORT_LIST) {
    const bare =
      builtIn === 'Buffer'
        ? Buffer.from(buffer, byteOffset, length)
        : new (readField(globalThis, builtIn) as ViewClass)(buffer, byteOffset, length);
    if (looksLike(view, Object.setPrototypeOf(bare, Object.getPrototypeOf(view)))) return [];
  }
  return ownNames(view).slice(length);
}

/** Only `inspect` can show a list's other properties without going through its items. */
function looksLike(list: object, bare: object): boolean {
  return inspect(list, OUTLINE) === inspect(bare, OUTLINE);
}
