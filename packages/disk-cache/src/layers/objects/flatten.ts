// V8's serializer drops in silence what it has no form for. So it is given a copy that holds only what it keeps,
// with notes on the rest. What a note cannot hold either is refused.
import { isProxy } from 'node:util/types';
import { type Ancestry, ancestryOf, ERROR_CLASSES, VIEW_CLASSES } from './ancestry.js';
import { defineField, type FieldName, fieldNames, hasHoles, isEnumerable, readField } from './fields.js';
import { entryStep, fieldStep, instanceOf, itemStep, keyStep, Refusal } from './refusal.js';
import { bytesOf, copyView } from './views.js';

/** What an object of the copy lacks. Notes are stored: see docs/format-layers.md. */
export interface Note {
  /** The object stands for a `'URL'`, a `'URLSearchParams'`, an error of this class, or one with a `'null'` prototype. */
  type?: string;
  /** A URL's, or a URLSearchParams'. */
  text?: string;
  fields?: [name: string, isSymbol: boolean, isEnumerable: boolean, value: unknown][];
}

export type Notes = Map<object, Note>;

/** V8 keeps these whole, but for properties that were added to them. */
const KEPT_CLASSES = new Set([
  'Date',
  'RegExp',
  'ArrayBuffer',
  'Boolean',
  'Number',
  'String',
  'BigInt',
  ...VIEW_CLASSES,
]);

/** V8 writes values about twice as deep as it can read back, which would make them misses for ever. */
const DEEPEST = 1000;

/** Throws a `Refusal`. An instance of a class loses its methods, if `mayDropMethods` is set, and is else refused. */
export function flatten(value: unknown, mayDropMethods: boolean): { copy: unknown; notes: Notes } {
  const flattener = new Flattener(mayDropMethods);
  return { copy: flattener.copy(value), notes: flattener.notes };
}

/** Throws if the object is of a class that keeps data where no copy can reach it. */
export function refuseHiddenData(value: object, ancestry: Ancestry): void {
  if (ancestry.className === undefined) return;
  if (ancestry.hasPrivateFields) throw new Refusal(`is ${instanceOf(ancestry)}, which has private fields`);
  if (ancestry.builtIn === 'Object' && Object.keys(value).length === 0) {
    throw new Refusal(`is ${instanceOf(ancestry)}, which would come back empty`);
  }
}

class Flattener {
  readonly notes: Notes = new Map();
  readonly #copies = new Map<object, object>();
  readonly #mayDropMethods: boolean;
  #depth = 0;

  constructor(mayDropMethods: boolean) {
    this.#mayDropMethods = mayDropMethods;
  }

  copy(value: unknown): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') throw new Refusal(`is a ${typeof value}`);
    if (typeof value !== 'object' || value === null) return value;
    const earlier = this.#copies.get(value);
    if (earlier) return earlier;
    if (isProxy(value)) throw new Refusal('is a Proxy');

    const ancestry = ancestryOf(value);
    refuseHiddenData(value, ancestry);
    if (ancestry.hasMethods && !this.#mayDropMethods) {
      throw new Refusal(`is ${instanceOf(ancestry)}, which would come back without its methods`);
    }
    const copy = this.#start(value, ancestry);
    this.#copies.set(value, copy);
    this.#copyItems(value, copy, ancestry.builtIn);
    for (const name of fieldNames(value, ancestry.builtIn)) this.#copyField(value, copy, name, ancestry);
    if (ancestry.className !== undefined) this.#copyInherited(value, copy, ancestry);
    return copy;
  }

  #start(value: object, ancestry: Ancestry): object {
    const { builtIn } = ancestry;
    switch (builtIn) {
      case 'Object':
        return Object.getPrototypeOf(value) === null ? this.#standIn({ type: 'null' }) : {};
      case 'Array':
        return [];
      case 'Map':
        return new Map();
      case 'Set':
        return new Set();
      case 'URL':
      case 'URLSearchParams':
        return this.#standIn({ type: builtIn, text: builtIn === 'URL' ? (value as URL).href : String(value) });
      default:
        // Bun would store all the memory that a view lies in.
        if (process.versions.bun && ArrayBuffer.isView(value)) return copyView(builtIn, bytesOf(value));
        if (KEPT_CLASSES.has(builtIn)) return value;
        if (ERROR_CLASSES.includes(builtIn)) return this.#standIn({ type: builtIn });
        throw new Refusal(`is ${instanceOf(ancestry)}, whose contents cannot be stored`);
    }
  }

  #standIn(note: Note): object {
    const standIn = {};
    this.notes.set(standIn, note);
    return standIn;
  }

  #copyItems(value: object, copy: object, builtIn: string): void {
    let index = 0;
    if (builtIn === 'Array') {
      const [items, copies] = [value as unknown[], copy as unknown[]];
      if (hasHoles(items)) copies.length = items.length;
      else for (; index < items.length; index++) copies.push(this.#copyAt(items[index], fieldStep, index));
    } else if (builtIn === 'Set') {
      for (const item of Set.prototype.values.call(value))
        (copy as Set<unknown>).add(this.#copyAt(item, itemStep, index++));
    } else if (builtIn === 'Map') {
      for (const [key, item] of Map.prototype.entries.call(value)) {
        const keyCopy = this.#copyAt(key, keyStep, index);
        (copy as Map<unknown, unknown>).set(
          keyCopy,
          this.#copyAt(item, (at) => entryStep(key, at), index++),
        );
      }
    }
  }

  #copyField(value: object, copy: object, name: FieldName, ancestry: Ancestry): void {
    const enumerable = isEnumerable(value, name);
    if (typeof name === 'symbol' && Symbol.keyFor(name) === undefined) {
      // A hidden symbol on plain data is some library's bookkeeping. On an instance, it is a private field.
      if (!enumerable && ancestry.className === undefined) return;
      throw Refusal.at(fieldStep(name), new Refusal('is named by a symbol that no other process can know'));
    }
    const field = readField(value, name);
    if (typeof field === 'function' && !enumerable && this.#mayDropMethods) return;
    this.#addField(copy, name, this.#copyAt(field, fieldStep, name), enumerable, ancestry.builtIn);
  }

  #copyInherited(value: object, copy: object, { builtIn, inheritedFields = [] }: Ancestry): void {
    const names = ERROR_CLASSES.includes(builtIn) ? new Set([...inheritedFields, 'name', 'message']) : inheritedFields;
    for (const name of names) {
      if (Object.hasOwn(value, name)) continue;
      const field = this.#copyAt(readField(value, name), fieldStep, name);
      this.#addField(copy, name, field, inheritedFields.includes(name), builtIn);
    }
  }

  #addField(copy: object, name: FieldName, field: unknown, enumerable: boolean, builtIn: string): void {
    if (enumerable && typeof name === 'string' && (builtIn === 'Object' || builtIn === 'Array')) {
      if (name in copy) defineField(copy, name, field, true);
      else (copy as Record<string, unknown>)[name] = field;
      return;
    }
    const note = this.notes.get(copy) ?? {};
    this.notes.set(copy, note);
    note.fields ??= [];
    const isSymbol = typeof name === 'symbol';
    note.fields.push([isSymbol ? (name.description as string) : name, isSymbol, enumerable, field]);
  }

  #copyAt<Place>(value: unknown, stepTo: (place: Place) => string, place: Place): unknown {
    try {
      if (++this.#depth > DEEPEST) throw new Refusal(`is nested more than ${DEEPEST} deep`);
      const copy = this.copy(value);
      this.#depth--;
      return copy;
    } catch (error) {
      throw Refusal.at(stepTo(place), error);
    }
  }
}
