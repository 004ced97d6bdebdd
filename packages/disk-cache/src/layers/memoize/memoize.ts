import type { LoadOptions } from '../loader/types.js';
import { Memo } from './memo.js';
import type { Memoized, MemoizeOptions } from './types.js';

const GET: LoadOptions = {};
const REFRESH: LoadOptions = { refresh: true };

/**
 * Gives a function that calls `fn` once for each list of arguments, and keeps its results between runs. Processes
 * that share the directory share the calls too. Each caller gets a copy of the result. `fn` is called without `this`.
 */
export function memoize<F extends (...args: never[]) => unknown>(
  fn: F,
  options: MemoizeOptions<Parameters<F>, Awaited<ReturnType<F>>>,
): Memoized<F> {
  type A = Parameters<F>;
  const memo = new Memo(fn as (...args: A) => Awaited<ReturnType<F>>, options);
  const memoized = Object.assign((...args: A) => memo.call(args, GET), {
    refresh: (...args: A) => memo.call(args, REFRESH),
    remove: (...args: A) => memo.remove(args),
    clear: () => memo.clear(),
  });
  // Frameworks tell kinds of handler apart by their number of parameters.
  return Object.defineProperties(memoized, { name: { value: fn.name }, length: { value: fn.length } }) as Memoized<F>;
}
