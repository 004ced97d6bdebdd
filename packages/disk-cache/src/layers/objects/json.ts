import { ancestryOf } from './ancestry.js';
import { readField } from './fields.js';
import { refuseHiddenData } from './flatten.js';
import { fieldStep, instanceOf, Refusal } from './refusal.js';

const WRITTEN_CLASSES = new Set(['Object', 'Array', 'String', 'Number', 'Boolean']);

/** `JSON.stringify`, but it throws a `Refusal` for an object whose contents JSON would leave out, such as a Map. */
export function toJson(value: unknown): string {
  const text: string | undefined = JSON.stringify(value);
  if (text === undefined) throw new Refusal(`is a ${typeof value}, for which JSON has no form`);
  check(value, '');
  return text;
}

function check(given: unknown, name: string | number): void {
  if (typeof given !== 'object' || given === null) return;
  const { toJSON } = given as { toJSON?: unknown };
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(given, String(name)) : given;
  if (typeof value !== 'object' || value === null) return;
  const ancestry = ancestryOf(value);
  if (!WRITTEN_CLASSES.has(ancestry.builtIn))
    throw new Refusal(`is ${instanceOf(ancestry)}, for which JSON has no form`);
  if (typeof toJSON !== 'function') refuseHiddenData(value, ancestry);
  for (const field of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    try {
      check(readField(value, field as string), field);
    } catch (error) {
      throw Refusal.at(fieldStep(field), error);
    }
  }
}
