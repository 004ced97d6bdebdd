import { isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import { CacheLoader, MemoryCache } from '@larder/disk-cache/layers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { defaultKey, keyOfArguments } from '../../packages/disk-cache/dist/layers/loader/default-key.js';
import { propertySettings } from '../support/property-settings.js';
import { cook, observe, recipes } from './support/arbitrary-values.js';
import { stopClock, withCode } from './support/caches.js';

it('gives two arguments the same key exactly if nothing can tell them apart', () => {
  const pairs = { same: 0, different: 0 };
  const property = fc.property(recipes, fc.noBias(fc.nat()), fc.nat(20), (recipe, position, step) => {
    const { value, used } = cook(recipe);
    const changed = position % Math.min(used, recipe.length);
    const other = cook(recipe.with(changed, recipe[changed] + step)).value;
    const isSame = isDeepStrictEqual(observe(value), observe(other));
    pairs[isSame ? 'same' : 'different']++;
    expect(defaultKey(value) === defaultKey(other)).toBe(isSame);
  });
  fc.assert(property, propertySettings(2000));
  expect(Math.min(pairs.same, pairs.different)).toBeGreaterThan(200);
});

it.each([
  ['user:1', 'user:1'],
  ['args:1', 'args:"args:1"'],
  [[1, 2n, null, undefined, true, Number.NaN, 'é'], 'args:[1,2n,null,undefined,true,NaN,"é"]'],
  [{ b: new Date(5), c: undefined, a: [new URL('a:b')] }, 'args:{"a":[URL("a:b")],"b":Date(5)}'],
  [Object.assign(Object.create(null), { a: {} }), 'args:{"a":{}}'],
])('keeps the keys that version 1.0 stored (%#)', (argument, key) => {
  expect(defaultKey(argument)).toBe(key);
});

const hidden = (object, value) => Object.defineProperty(object, 'page', { value });

it.each([
  ['the sign of zero', 0, -0],
  ['a hole', [undefined], Array(1)],
  ['a symbol as a name', { age: { [Symbol.for('gt')]: 5 } }, { age: { [Symbol.for('lt')]: 5 } }],
  ['a field that is not enumerable', hidden({}, 1), hidden({}, 2)],
  ["an array's other fields", /a/.exec('ab'), /a/.exec('ba')],
  ["a long array's other fields", hidden(Array(999).fill(0), 1), hidden(Array(999).fill(0), 2)],
  ["a large Buffer's other fields", hidden(Buffer.alloc(999), 1), hidden(Buffer.alloc(999), 2)],
  ["a Date's other fields", Object.assign(new Date(0), { zone: 'UTC' }), new Date(0)],
  ['the order of a Set', new Set([1, 2]), new Set([2, 1])],
  ['the order of a Map', new Map().set(1, 0).set(2, 0), new Map().set(2, 0).set(1, 0)],
  ['the class of a typed array', new Uint32Array(1), new Float32Array(1)],
  ['the range of a view', Buffer.from('ab').subarray(0, 1), Buffer.from('ab').subarray(1)],
  ["a RegExp's flags", /a/, /a/i],
])('tells arguments apart by %s', (_what, one, other) => {
  expect(defaultKey(one)).not.toBe(defaultKey(other));
});

it("tells an undefined field from an absent one in a function's arguments", () => {
  const keys = [[], [undefined], [{}], [{ limit: undefined }]].map(keyOfArguments);
  expect(new Set(keys).size).toBe(4);
});

it('keys bytes by their digest, wherever they lie in memory', () => {
  const key = defaultKey(Buffer.alloc(2 ** 20, 1));
  expect(key.length).toBeLessThan(100);
  expect(defaultKey(Buffer.alloc(2 ** 21, 1).subarray(2 ** 20))).toBe(key);
});

it('gives the same key to values of another realm, and under fake timers', () => {
  const make = () => ({ list: [new Date(1), /a/g], map: new Map([[1, new Set([new Float32Array(300)])]]) });
  const key = defaultKey(make());
  expect(defaultKey(runInNewContext(`(${make})()`))).toBe(key);
  stopClock();
  expect(defaultKey(make())).toBe(key);
});

describe('refusal', () => {
  class Zoned extends Date {}
  class User {}
  const circular = { next: {} };
  circular.next = circular;

  it.each([
    [{ filter: { test() {} } }, 'argument.filter.test is a function'],
    [[0, { 'a b': new User() }], 'argument[1]["a b"] is an instance of User'],
    [{ from: new Zoned() }, 'argument.from is an instance of Zoned'],
    [{ where: { [Symbol('gt')]: 1 } }, 'argument.where[Symbol("gt")] is a symbol'],
    [new Map([['job', Promise.resolve()]]), 'argument.get("job") is an instance of Promise'],
    [new Set([1, new WeakMap()]), 'argument.values()[1] is an instance of WeakMap'],
    [{ options: Object.create({ page: 1 }) }, 'argument.options is an instance of'],
    [{ config: new Proxy({}, { get: () => 1 }) }, 'argument.config is a Proxy'],
    [{ '\x1b[2J': () => {} }, 'argument["\\u001b[2J"] is a function'],
    [circular, 'or holds itself'],
  ])('names the field, and loads nothing (%#)', async (argument, reason) => {
    const loader = new CacheLoader({ cache: new MemoryCache(), load: () => expect.unreachable() });
    const message = expect.stringContaining(reason);
    await expect(loader.get(argument)).rejects.toMatchObject({ ...withCode('ERR_INVALID_KEY'), message });
  });
});
