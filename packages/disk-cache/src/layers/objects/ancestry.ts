// Tells what an object is. Not by `instanceof`, which fails across realms: under Jest, Node's own objects are foreign.
import { URL as NodeUrl, URLSearchParams as NodeUrlSearchParams } from 'node:url';

export interface Ancestry {
  /** The nearest built-in class: `'Object'`, `'Map'`, `'Promise'` and so on. */
  readonly builtIn: string;
  /** The name of the object's class, if that is not built in. What follows is about such classes. */
  readonly className?: string;
  readonly hasMethods?: boolean;
  readonly hasPrivateFields?: boolean;
  /** Enumerable properties of the prototypes, which read as fields of the object. */
  readonly inheritedFields?: readonly string[];
}

/** In the order in which Node's serializer numbers them. */
export const VIEW_CLASSES: readonly string[] = [
  'Int8Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'Float32Array',
  'Float64Array',
  'DataView',
  'Buffer',
  'BigInt64Array',
  'BigUint64Array',
  'Float16Array',
];

export const ERROR_CLASSES: readonly string[] = [
  'Error',
  'AggregateError',
  'EvalError',
  'RangeError',
  'ReferenceError',
  'SyntaxError',
  'TypeError',
  'URIError',
];

const PLAIN: Ancestry = { builtIn: 'Object' };
const NATIVE_SOURCE = /^function \w+\(\) \{\s*\[native code\]\s*\}$/;
// No call lists private fields, so the class's source is searched for a use of one, as written or as compiled.
const PRIVATE_FIELD = /\bthis\.#[\p{ID_Continue}$]+(?![\p{ID_Continue}$(])|_(?:classPrivateField|private)[GS]et/u;

const known = new WeakMap<object, Ancestry>();

export function ancestryOf(value: object): Ancestry {
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return PLAIN;
  let ancestry = known.get(prototype);
  if (!ancestry) {
    ancestry = examine(prototype);
    known.set(prototype, ancestry);
  }
  return ancestry;
}

function examine(prototype: object): Ancestry {
  const properties = Object.getOwnPropertyDescriptors(prototype);
  const owner = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  const source = typeof owner === 'function' ? Function.prototype.toString.call(owner) : '';
  if (NATIVE_SOURCE.test(source) && owner.prototype === prototype) return { builtIn: owner.name };
  // These are written in JavaScript, or a test runner has put a class of its own in their place.
  const standIns = [
    ['Buffer', Buffer],
    ['Date', Date],
    ['URL', URL],
    ['URL', NodeUrl],
    ['URLSearchParams', URLSearchParams],
    ['URLSearchParams', NodeUrlSearchParams],
  ] as const;
  for (const [builtIn, standIn] of standIns) if (standIn.prototype === prototype) return { builtIn };

  const parent = ancestryOf(prototype);
  const names = Reflect.ownKeys(prototype);
  // Some parsers make their dictionaries from an empty prototype.
  if (names.length === 0) return parent;
  const fields = Object.keys(prototype).filter((name) => typeof properties[name]?.value !== 'function');
  return {
    builtIn: parent.builtIn,
    className: (source && owner.name) || parent.className || 'a class with no name',
    hasMethods: parent.hasMethods || names.some((name) => name !== 'constructor' && !fields.includes(name as string)),
    hasPrivateFields: parent.hasPrivateFields || PRIVATE_FIELD.test(source),
    inheritedFields: [...new Set([...fields, ...(parent.inheritedFields ?? [])])],
  };
}
