import { quote } from '../../platform/errors.js';
import type { Ancestry } from './ancestry.js';

/** A message shows this many steps from each end of a longer path. */
const STEPS_SHOWN = 6;

/** Says what is wrong with a part of a value. It learns the path to that part as it is thrown through the walk. */
export class Refusal extends Error {
  readonly #steps: string[] = [];

  /** Adds a step to the front of the path, if `error` is a refusal. */
  static at(step: string, error: unknown): unknown {
    if (error instanceof Refusal) error.#steps.unshift(step);
    return error;
  }

  /** As in `value.links[0] is a function`. */
  explain(root: string): string {
    const steps = this.#steps;
    const isLong = steps.length > 2 * STEPS_SHOWN;
    const shown = isLong ? [...steps.slice(0, STEPS_SHOWN), '…', ...steps.slice(-STEPS_SHOWN)] : steps;
    return `${root}${shown.join('')} ${this.message}`;
  }
}

export function fieldStep(name: PropertyKey): string {
  if (typeof name === 'number') return `[${name}]`;
  if (typeof name === 'symbol') return `[Symbol(${quote(name.description ?? '')})]`;
  return /^[a-z_$][\w$]{0,79}$/i.test(name) ? `.${name}` : `[${quote(name)}]`;
}

export function itemStep(index: number): string {
  return `.values()[${index}]`;
}

export function keyStep(index: number): string {
  return `.keys()[${index}]`;
}

/** The step to a value in a Map. */
export function entryStep(key: unknown, index: number): string {
  if (typeof key === 'string') return `.get(${quote(key)})`;
  return typeof key === 'number' ? `.get(${key})` : itemStep(index);
}

export function instanceOf({ className, builtIn }: Ancestry): string {
  return `an instance of ${quote(String(className ?? builtIn)).slice(1, -1)}`;
}
