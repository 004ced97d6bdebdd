// Copies what V8 has deserialized, to apply the notes on it, and to make it of this realm's classes.
import { isArrayBuffer, isBoxedPrimitive, isDate, isMap, isNativeError, isRegExp, isSet } from 'node:util/types';
import { ERROR_CLASSES } from './ancestry.js';
import { defineField, isEnumerable, readField } from './fields.js';
import type { Note, Notes } from './flatten.js';
import { copyMemory } from './views.js';

export function rebuild(root: unknown, notes: Notes): unknown {
  const copies = new Map<object, object>();

  function copyOf(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const earlier = copies.get(value);
    if (earlier) return earlier;
    const note = notes.get(value);
    const copy = note?.type === undefined ? start(value) : startFromNote(note);
    copies.set(value, copy);

    if (isMap(value)) {
      for (const [key, item] of value) (copy as Map<unknown, unknown>).set(copyOf(key), copyOf(item));
    } else if (isSet(value)) {
      for (const item of value) (copy as Set<unknown>).add(copyOf(item));
    } else if (!ArrayBuffer.isView(value) && !isBoxedPrimitive(value)) {
      for (const name of isNativeError(value) ? Object.getOwnPropertyNames(value) : Object.keys(value)) {
        const field = copyOf(readField(value, name));
        if (name in copy || isNativeError(value)) defineField(copy, name, field, isEnumerable(value, name));
        else (copy as Record<string, unknown>)[name] = field;
      }
    }
    for (const [name, isSymbol, enumerable, field] of note?.fields ?? []) {
      defineField(copy, isSymbol ? Symbol.for(name) : name, copyOf(field), enumerable);
    }
    return copy;
  }

  return copyOf(root);
}

function start(value: object): object {
  if (Array.isArray(value)) return new Array(value.length);
  // The deserializer makes these in this realm.
  if (ArrayBuffer.isView(value)) return value;
  if (isDate(value)) return new Date(value.getTime());
  if (isMap(value)) return new Map();
  if (isSet(value)) return new Set();
  if (isRegExp(value)) return new RegExp(value.source, value.flags);
  if (isNativeError(value)) return blankError(value.name);
  if (isBoxedPrimitive(value)) return Object(value.valueOf());
  if (isArrayBuffer(value)) return value instanceof ArrayBuffer ? value : copyMemory(new Uint8Array(value));
  return {};
}

function startFromNote({ type = '', text = '' }: Note): object {
  if (type === 'null') return Object.create(null);
  if (type === 'URL') return new URL(text);
  return type === 'URLSearchParams' ? new URLSearchParams(text) : blankError(type);
}

function blankError(type: string): Error {
  if (!ERROR_CLASSES.includes(type)) throw new Error(`a ${type} is unknown to this version`);
  const error =
    type === 'AggregateError' ? new AggregateError([]) : new (readField(globalThis, type) as ErrorConstructor)();
  delete error.stack;
  return error;
}
