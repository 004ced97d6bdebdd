// A key spells out all that a function can read from its argument. What cannot be spelled out is refused.
import { isArgumentsObject, isProxy } from 'node:util/types';
import { LarderError } from '../../index.js';
import { messageOf } from '../checks.js';
import { ancestryOf, VIEW_CLASSES } from '../objects/ancestry.js';
import { type FieldName, fieldNames, hasHoles, isEnumerable, readField } from '../objects/fields.js';
import { entryStep, fieldStep, instanceOf, itemStep, keyStep, Refusal } from '../objects/refusal.js';
import { bytesOf } from '../objects/views.js';
import { sha256 } from '../sha256.js';

/** Sets described arguments apart from strings, which are their own keys. */
const MARK = 'args:';
const DEEPEST = 32;

/**
 * The key of a loader's argument. Equal arguments get one key, whatever the order of their fields, and different
 * ones never share a key. In a plain object, a field that is `undefined` counts as absent, as in the keys on disk.
 */
export function defaultKey(argument: unknown, root = 'argument'): string {
  if (typeof argument === 'string' && !argument.startsWith(MARK)) return argument;
  return keyOf(argument, root, LOADER_KEYS);
}

/** The key of a call to any function, which may treat a field that is `undefined` otherwise than an absent one. */
export function keyOfArguments(args: readonly unknown[]): string {
  return keyOf(args, 'arguments', CALL_KEYS);
}

function keyOf(value: unknown, root: string, describer: Describer): string {
  try {
    return MARK + describer.describe(value, 0);
  } catch (cause) {
    const reason = cause instanceof Refusal ? cause.explain(root) : messageOf(cause);
    const message = `No key can be made (${reason}). Pass plain data, or give the option key a function that makes one.`;
    throw new LarderError('ERR_INVALID_KEY', message, { cause });
  }
}

class Describer {
  readonly #keepsUndefined: boolean;

  constructor(keepsUndefined: boolean) {
    this.#keepsUndefined = keepsUndefined;
  }

  describe(value: unknown, depth: number): string {
    if (typeof value !== 'object' || value === null) return describePrimitive(value);
    if (isProxy(value)) throw new Refusal('is a Proxy, which can hide what it holds');
    const ancestry = ancestryOf(value);
    if (ancestry.className !== undefined) throw new Refusal(`is ${instanceOf(ancestry)}`);
    const { builtIn } = ancestry;
    if (depth > DEEPEST) throw new Refusal(`is nested more than ${DEEPEST} deep, or holds itself`);
    if (builtIn === 'Object') {
      if (isArgumentsObject(value)) return `Arguments${this.describe(Array.from(value), depth)}`;
      return this.#fields(value, fieldNames(value, builtIn), depth, this.#keepsUndefined);
    }
    const contents = this.#contents(value, builtIn, depth);
    if (contents === undefined) throw new Refusal(`is ${instanceOf(ancestry)}`);
    const names = fieldNames(value, builtIn);
    return names.length === 0 ? contents : contents + this.#fields(value, names, depth, true);
  }

  // Maps and Sets keep their order, since a function that goes through them sees it.
  #contents(value: object, builtIn: string, depth: number): string | undefined {
    switch (builtIn) {
      case 'Array': {
        const items = value as unknown[];
        if (hasHoles(items)) return `Array(${items.length})`;
        let text = '';
        for (let at = 0; at < items.length; at++) text += (at ? ',' : '') + this.#part(items[at], depth, fieldStep, at);
        return `[${text}]`;
      }
      case 'Set':
        return `Set(${[...(value as Set<unknown>)].map((item, at) => this.#part(item, depth, itemStep, at))})`;
      case 'Map': {
        const entries = [...(value as Map<unknown, unknown>)].map(
          ([key, item], at) =>
            `${this.#part(key, depth, keyStep, at)}:${this.#part(item, depth, () => entryStep(key, at), at)}`,
        );
        return `Map(${entries})`;
      }
      case 'Date':
        return `Date(${(value as Date).getTime()})`;
      case 'URL':
      case 'URLSearchParams':
      case 'RegExp':
        return `${builtIn}(${JSON.stringify(String(value))})`;
      case 'ArrayBuffer':
        return `${builtIn}(${sha256(new Uint8Array(value as ArrayBuffer))})`;
      default:
        return VIEW_CLASSES.includes(builtIn) ? `${builtIn}(${sha256(bytesOf(value as ArrayBufferView))})` : undefined;
    }
  }

  #fields(value: object, names: FieldName[], depth: number, keepsUndefined: boolean): string {
    const fields: string[] = [];
    for (const name of names) {
      const field = readField(value, name);
      if (field === undefined && !keepsUndefined) continue;
      const label = (isEnumerable(value, name) ? '' : 'hidden ') + this.#part(name, depth, fieldStep, name);
      fields.push(`${label}:${this.#part(field, depth, fieldStep, name)}`);
    }
    return `{${fields.sort().join()}}`;
  }

  #part<Place>(value: unknown, depth: number, stepTo: (place: Place) => string, place: Place): string {
    try {
      return this.describe(value, depth + 1);
    } catch (error) {
      throw Refusal.at(stepTo(place), error);
    }
  }
}

const LOADER_KEYS = new Describer(false);
const CALL_KEYS = new Describer(true);

function describePrimitive(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value);
    case 'bigint':
      return `${value}n`;
    case 'function':
      throw new Refusal('is a function');
    case 'symbol': {
      const name = Symbol.keyFor(value);
      if (name === undefined) throw new Refusal('is a symbol that no other process can know');
      return `Symbol(${JSON.stringify(name)})`;
    }
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}
