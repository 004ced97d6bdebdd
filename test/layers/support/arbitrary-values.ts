import fc from 'fast-check';

// Few and alike, so that values differ in small ways, or spell each other's descriptions.
const NAMES = ['a', 'b', 'a":1,"b', '__proto__', Symbol.for('a'), Symbol.for('b')];
const PRIMITIVES = [0, -0, 1, 1n, Number.NaN, null, true, '', '1', '1,1', '[1]', 'args:1', '\ud800', '\ud801'];
const BYTES = [[], [0, 0, 0, 0], [0, 0, 0, 1], Array(1200).fill(0), Array(1200).fill(1)];
const VIEWS = [Uint8Array, Int8Array, Float32Array, DataView];

/** The choices that make a value. Changing one of them makes a value that is nearly the same. */
export const recipes = fc.array(fc.noBias(fc.nat(999)), { minLength: 40, maxLength: 40 });

/** Gives a new value each time, and how many of the recipe's choices it took. */
export function cook(recipe) {
  let used = 0;
  const pick = (options) => options[(recipe[used++] ?? 0) % options.length];
  const some = (make) => Array.from({ length: pick([0, 1, 1, 2]) }, make);
  const any = (depth) => (pick([false, depth < 3]) ? object(depth + 1) : pick(PRIMITIVES));
  const memory = () => Uint8Array.from(pick(BYTES)).buffer;

  function object(depth) {
    const items = () => some(() => (pick([true, true, false]) ? any(depth) : undefined));
    const made = pick([
      () => ({}),
      () => [...items(), ...Array(pick([0, 0, 300])).fill(0)],
      () => pick([() => Array(1), () => [undefined]])().concat(items()),
      () => new Set(items()),
      () => new Map(some(() => [any(depth), any(depth)])),
      () => new Date(pick([1, 2])),
      () => pick([(text) => new URL(text), (text) => new URLSearchParams(text)])(pick(['a:b', 'a:c'])),
      () => Object.assign(new RegExp(pick(['a', 'a/g']), pick(['', 'g'])), { lastIndex: pick([0, 1]) }),
      () => pick([(bytes) => bytes, Buffer.from, ...VIEWS.map((View) => (bytes) => new View(bytes))])(memory()),
    ])();
    some(() => {
      const property = { enumerable: pick([true, false]), writable: true, configurable: true };
      return Object.defineProperty(made, pick(NAMES), { ...property, value: any(depth) });
    });
    return made;
  }

  return { value: object(0), used };
}

/** All that a function could read from a value, but the order of its fields, as arrays that are easy to compare. */
export function observe(value) {
  if (Object(value) !== value) return [value];
  const kind = Object.getPrototypeOf(value).constructor.name;
  const fields = Reflect.ownKeys(value)
    .filter((name) => !(ArrayBuffer.isView(value) && /^\d+$/.test(String(name))))
    .map((name) => [String(name), Object.getOwnPropertyDescriptor(value, name).enumerable, observe(value[name])])
    .sort(([one], [other]) => (one < other ? -1 : 1));
  return [kind, contentsOf(value, kind), fields];
}

function contentsOf(value, kind) {
  if (kind === 'Map' || kind === 'Set') return [...value].map(observe);
  if (kind === 'Date') return value.getTime();
  if (kind === 'ArrayBuffer') return Buffer.from(value).toString('hex');
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex');
  return kind === 'Object' || kind === 'Array' ? '' : String(value);
}
