import { createSecretKey } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { Readable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { KeyvCache, MemoryCache, ValueCache } from '@larder/disk-cache/layers';
import fc from 'fast-check';
import Keyv from 'keyv';
import { describe, expect, it } from 'vitest';
import { decodeValue, encodeValue, exactCodec, resolveCodec } from '../../packages/disk-cache/dist/layers/codecs.js';
import { propertySettings } from '../support/property-settings.js';
import { cook, observe, recipes } from './support/arbitrary-values.js';
import { openDisk, openSecure, withCode } from './support/caches.js';

function roundTrip(value, codec = resolveCodec()) {
  return decodeValue(codec, Buffer.from(encodeValue(codec, value)));
}

function refusal(reason) {
  return expect.objectContaining({ ...withCode('ERR_INVALID_VALUE'), message: expect.stringContaining(reason) });
}

class Account {
  #balance = 5;
  balance() {
    return this.#balance;
  }
}

class NamedAccount extends Account {
  name = 'savings';
}

class Point {
  x = 1;
  norm() {
    return this.#double(this.x);
  }
  #double(x) {
    return 2 * x;
  }
}

describe('the structured codec', () => {
  it('gives back all that can be read from a value', () => {
    const property = fc.property(recipes, (recipe) => {
      expect(observe(roundTrip([cook(recipe).value]))).toEqual(observe([cook(recipe).value]));
    });
    fc.assert(property, propertySettings(300));
  });

  it('keeps cycles and shared parts, also beside a URL', () => {
    const home = new URL('https://example.org/?a=1');
    const value = { home, links: new Map([[home, new Set([home])]]) };
    value.self = value;
    const copy = roundTrip(value);
    expect(copy.home).toEqual(home);
    expect([copy.self === copy, copy.links.get(copy.home).has(copy.home)]).toEqual([true, true]);
  });

  it("keeps an error's class, name, stack, cause and fields", () => {
    class Timeout extends RangeError {
      get name() {
        return 'Timeout';
      }
    }
    const error = Object.assign(new Timeout('late', { cause: new AggregateError([1], 'all') }), { code: 'ETIMEDOUT' });
    const copy = roundTrip({ error }).error;
    expect([copy instanceof RangeError, copy.name, copy.message, copy.stack]).toEqual([
      true,
      'Timeout',
      'late',
      error.stack,
    ]);
    expect([{ ...copy }, copy.cause]).toEqual([{ code: 'ETIMEDOUT' }, error.cause]);
  });

  it('keeps a null prototype, boxed primitives, an invalid Date, and the fields of a Buffer', () => {
    const value = [Object.assign(Object.create(null), { a: 1 }), Object('ab'), Object(1n), new Date(Number.NaN)];
    expect(roundTrip(value)).toStrictEqual(value);
    expect(Object.getPrototypeOf(roundTrip(value)[0])).toBeNull();
    expect(roundTrip(Object.assign(Buffer.of(1), { type: 'image/png' })).type).toBe('image/png');
  });

  it.each([(inner) => ({ inner }), (inner) => [inner], (inner) => new Map([[1, inner]])])(
    'refuses a value that is too deep to be read back (%#)',
    (wrap) => {
      const deepest = Array.from({ length: 1000 }).reduce(wrap, new URL('a:b'));
      expect(roundTrip(deepest)).toBeDefined();
      expect(() => roundTrip(wrap(deepest))).toThrow(refusal('is nested more than 1000 deep'));
    },
  );

  it('is quick with a huge array that is nearly all holes', () => {
    const copy = roundTrip(Object.assign([], { 4000000000: new URL('a:b') }));
    expect([copy.length, Object.keys(copy)]).toEqual([4_000_000_001, ['4000000000']]);
  });

  it('stores an instance with public fields as a plain object, unless its type was promised', () => {
    expect(roundTrip(new Point())).toStrictEqual({ x: 1 });
    const stats = statSync(import.meta.dirname);
    expect(roundTrip(stats)).toMatchObject({ size: stats.size, mtime: stats.mtime });
    expect(() => roundTrip([new Point()], exactCodec)).toThrow(refusal('value[0] is an instance of Point'));
  });

  it('takes values of another realm', () => {
    const make = () => ({ list: [new Date(1), /a/g, new Error('a').message], map: new Map([[1, Float32Array.of(2)]]) });
    expect(roundTrip(runInNewContext(`(${make})()`))).toStrictEqual(make());
  });

  it('reads the stored form of a value with notes', () => {
    const value = decodeValue(
      resolveCodec(),
      readFileSync(new URL('../fixtures/value-notes-1/value', import.meta.url)),
    );
    expect(value).toStrictEqual({ home: new URL('a:b'), error: new TypeError('a'), [Symbol.for('tag')]: 1 });
  });

  const secrets = new WeakMap();
  class Vault {
    constructor() {
      secrets.set(this, 1);
    }
  }

  it.each([
    [{ user: { account: new Account() } }, 'value.user.account is an instance of Account, which has private fields'],
    [[new NamedAccount()], 'value[0] is an instance of NamedAccount, which has private fields'],
    [new Map([['a', new Vault()]]), 'value.get("a") is an instance of Vault, which would come back empty'],
    [new Set([1, Promise.resolve()]), 'value.values()[1] is an instance of Promise'],
    [new Map([[() => {}, 1]]), 'value.keys()[0] is a function'],
    [{ [Symbol('id')]: 1 }, 'value[Symbol("id")] is named by a symbol'],
    [{ a: Symbol.for('a') }, 'value.a is a symbol'],
    [{ a: new Proxy({}, {}) }, 'value.a is a Proxy'],
    ...[
      new Headers({ a: '1' }),
      new Response('a'),
      new Blob(['a']),
      new FormData(),
      new AbortController().signal,
      new WeakRef({}),
      new Intl.Locale('en'),
      new SharedArrayBuffer(1),
      createSecretKey('a'),
      [1].values(),
      new Readable(),
    ].map((part) => [{ part }, '(value.part']),
  ])('refuses what would not come back, and names its path (%#)', (value, reason) => {
    expect(() => roundTrip(value)).toThrow(refusal(reason));
  });
});

describe('the json codec', () => {
  it.each([new Map([[1, 2]]), new Set([1]), /a/, new Error('a'), Float32Array.of(1), new Account(), new Headers()])(
    'refuses an object whose contents JSON leaves out (%#)',
    (part) => {
      expect(() => roundTrip({ list: [part] }, resolveCodec('json'))).toThrow(refusal('value.list[0] is an instance'));
    },
  );

  it('follows toJSON', () => {
    const account = Object.assign(new Account(), { toJSON: () => ({ balance: 5 }) });
    expect(roundTrip([account, new URL('a:b')], resolveCodec('json'))).toEqual([{ balance: 5 }, 'a:b']);
  });
});

describe.each([
  ['ValueCache', async (options) => new ValueCache(await openDisk(), options)],
  ['KeyvCache', (options) => new KeyvCache(new Keyv(), options)],
  ['SecureCache', openSecure],
])('bytes from a %s', (_name, open) => {
  const vector = Float32Array.of(1, 2, 3);
  const bytes = Buffer.from(vector.buffer);
  const viewCodec = { encode: (view) => new Uint8Array(view.buffer), decode: (read) => new Float32Array(read.buffer) };

  it.each([
    ['structured', vector],
    ['structured', bytes],
    ['structured', { odd: 'a', views: [vector, bytes, new DataView(vector.buffer), new Uint8Array(vector.buffer)] }],
    ['bytes', bytes],
    [viewCodec, vector],
  ])('have their memory to themselves (%#)', async (codec, value) => {
    const cache = await open({ codec });
    for (const key of ['a', 'long'.repeat(50)]) {
      await cache.set(key, value);
      const copy = await cache.get(key);
      expect(copy).toStrictEqual(value);
      for (const view of copy.views ?? [copy]) expect(Buffer.from(view.buffer)).toEqual(bytes);
    }
  });
});

it('lets a MemoryCache measure a value that no codec could keep', async () => {
  const value = { account: new Account() };
  const cache = new MemoryCache({ maxSize: '1KB' });
  await cache.set('a', value);
  expect(await cache.get('a')).toBe(value);
});
