// Warns of misspelt options. They are not refused, since programs may pass objects that hold other things too.
import { quote } from './errors.js';

/** Bounds the memory and the noise, should a program pass data as options. */
const MAX_WARNINGS = 20;
const MAX_COMPARED_LENGTH = 64;

/**
 * Makes the check for the options of `call`, which warns once of each name that is not among `names`.
 * Make it once, at the top of a module. It allocates nothing for known names, and ignores what is not an object.
 */
export function unknownOptionCheck<T = Record<string, unknown>>(
  call: string,
  names: readonly NoInfer<keyof T & string>[],
): (options: unknown) => void {
  const seen = new Set<string>(names);
  const limit = seen.size + MAX_WARNINGS;
  return (options) => {
    if (typeof options !== 'object' || options === null) return;
    for (const name in options) {
      if (seen.has(name) || seen.size >= limit) continue;
      if (!Object.hasOwn(options, name) || (options as Record<string, unknown>)[name] === undefined) continue;
      seen.add(name);
      process.emitWarning(
        `The option ${quote(name)} of ${call} is unknown, and is ignored. The nearest is "${nearest(name, names)}".`,
        { type: 'LarderWarning', code: 'LARDER_UNKNOWN_OPTION' },
      );
    }
  };
}

function nearest(given: string, names: readonly string[]): string {
  const wanted = given.slice(0, MAX_COMPARED_LENGTH).toLowerCase();
  const scores = names.map((name) => {
    const real = name.toLowerCase();
    // A shortened or lengthened name, such as `dir`, is nearer than its count of edits says.
    const bonus = real.includes(wanted) || wanted.includes(real) ? 1 : 0;
    return editDistance(wanted, real) / Math.max(wanted.length, real.length) - bonus;
  });
  return names[scores.indexOf(Math.min(...scores))] ?? '';
}

/** Levenshtein's distance. */
function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, i) => i);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      const replaced = (row[j] as number) + (from[i] === to[j] ? 0 : 1);
      next.push(Math.min(replaced, (row[j + 1] as number) + 1, (next[j] as number) + 1));
    }
    row = next;
  }
  return row[to.length] as number;
}
