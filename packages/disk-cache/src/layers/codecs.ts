import { isUtf8 } from 'node:buffer';
import { isUint8Array } from 'node:util/types';
import { deserialize, serialize } from 'node:v8';
import { LarderError } from '../index.js';
import { hasMethods, invalidArgument, messageOf } from './checks.js';

/** Turns values into bytes and back, synchronously. */
export interface Codec<V> {
  /** Throw to refuse a value: `set` then rejects with `ERR_INVALID_VALUE`. */
  encode(value: V): Uint8Array;
  /** Throw to refuse stored bytes, for one those of an older schema: the read is then a miss. */
  decode(bytes: Buffer): V;
}

export interface CodecOptions<V> {
  /**
   * `'structured'` (default) keeps what `structuredClone` keeps, and Buffers. `'json'` keeps what JSON keeps,
   * `'text'` strings, and `'bytes'` a `Uint8Array`, which comes back as a Buffer.
   */
  codec?: 'structured' | 'json' | 'text' | 'bytes' | Codec<V>;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

// Strings and Buffers bypass V8's serializer, which costs more than storing them. Its output starts with 0xff.
const STRING_TAG = Buffer.from('s');
const BUFFER_TAG = Buffer.from('b');

function decodeText(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw new Error('the bytes are not UTF-8');
  return bytes.toString();
}

// These keep their contents in private fields, so they would come back as empty objects.
const OPAQUE_KINDS = new Set(['FormData', 'Headers', 'Promise', 'Request', 'Response', 'URL', 'URLSearchParams']);

function refuseOpaque(value: unknown): void {
  const kind = (value as { [Symbol.toStringTag]?: string } | null)?.[Symbol.toStringTag] ?? '';
  if (OPAQUE_KINDS.has(kind)) throw new Error(`a ${kind} would come back empty: store the data that it holds`);
}

const builtIn: Record<string, Codec<unknown>> = {
  structured: {
    encode(value) {
      if (typeof value === 'string' && !LONE_SURROGATE.test(value)) return Buffer.from(`s${value}`);
      if (Buffer.isBuffer(value)) return Buffer.concat([BUFFER_TAG, value]);
      refuseOpaque(value);
      return serialize(value);
    },
    decode(bytes) {
      if (bytes[0] === STRING_TAG[0]) return decodeText(bytes.subarray(1));
      return bytes[0] === BUFFER_TAG[0] ? bytes.subarray(1) : deserialize(bytes);
    },
  },
  json: {
    encode(value) {
      const text: string | undefined = JSON.stringify(value);
      if (text === undefined) throw new Error(`JSON has no form for this ${typeof value}`);
      if (text === '{}') refuseOpaque(value);
      return Buffer.from(text);
    },
    decode: (bytes) => JSON.parse(decodeText(bytes)),
  },
  text: {
    encode(value) {
      if (typeof value === 'string' && !LONE_SURROGATE.test(value)) return Buffer.from(value);
      throw new Error("the 'text' codec takes a well-formed string");
    },
    decode: decodeText,
  },
  bytes: {
    encode(value) {
      if (isUint8Array(value)) return value;
      throw new Error("the 'bytes' codec takes a Buffer or Uint8Array");
    },
    decode: (bytes) => bytes,
  },
};

/** @internal */
export function resolveCodec<V>(codec: CodecOptions<V>['codec'] = 'structured'): Codec<V> {
  const resolved = typeof codec === 'string' ? builtIn[codec] : codec;
  if (hasMethods(resolved, ['encode', 'decode'])) return resolved as Codec<V>;
  throw invalidArgument("codec must be 'structured', 'json', 'text', 'bytes', or an object with encode and decode.");
}

/** @internal */
export function encodeValue<V>(codec: Codec<V>, value: V): Uint8Array {
  try {
    const bytes = codec.encode(value);
    if (isUint8Array(bytes)) return bytes;
    throw new Error('encode must return a Buffer or Uint8Array');
  } catch (cause) {
    const message = `The value cannot be encoded (${messageOf(cause)}). Change the value or the codec.`;
    throw new LarderError('ERR_INVALID_VALUE', message, { cause });
  }
}

/** @internal */
export function decodeValue<V>(codec: Codec<V>, bytes: Buffer | undefined): V | undefined {
  if (bytes === undefined) return undefined;
  try {
    return codec.decode(bytes);
  } catch {
    return undefined;
  }
}
