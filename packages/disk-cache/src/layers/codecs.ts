import { isUint8Array } from 'node:util/types';
import { LarderError } from '../index.js';
import { hasMethods, invalidArgument, messageOf } from './checks.js';
import { toJson } from './objects/json.js';
import { Refusal } from './objects/refusal.js';
import { decodeStructured, decodeText, encodeStructured } from './objects/structured.js';
import { ownBytes, textBytes } from './own-memory.js';

/** Turns values into bytes and back, synchronously. */
export interface Codec<V> {
  /** Throw to refuse a value: `set` then rejects with `ERR_INVALID_VALUE`. */
  encode(value: V): Uint8Array;
  /** Throw to refuse stored bytes, for one those of an older schema: the read is then a miss. */
  decode(bytes: Buffer): V;
}

export interface CodecOptions<V> {
  /**
   * `'structured'` (default) keeps what `structuredClone` keeps, Buffers and URLs. `'json'` keeps what JSON keeps,
   * `'text'` strings, and `'bytes'` a `Uint8Array`, which comes back as a Buffer.
   */
  codec?: 'structured' | 'json' | 'text' | 'bytes' | Codec<V>;
}

const builtIn: Record<string, Codec<unknown>> = {
  structured: {
    encode: (value) => encodeStructured(value, true),
    decode: decodeStructured,
  },
  json: {
    encode: (value) => textBytes(toJson(value)),
    decode: (bytes) => JSON.parse(decodeText(bytes)),
  },
  text: {
    encode(value) {
      if (typeof value === 'string' && value.isWellFormed()) return textBytes(value);
      throw new Error("the 'text' codec takes a well-formed string");
    },
    decode: decodeText,
  },
  bytes: {
    encode(value) {
      if (isUint8Array(value)) return value;
      throw new Error("the 'bytes' codec takes a Buffer or Uint8Array");
    },
    decode: ownBytes,
  },
};

/** @internal The structured codec, for callers that promise the value's type: it refuses an object with methods. */
export const exactCodec: Codec<unknown> = {
  encode: (value) => encodeStructured(value, false),
  decode: decodeStructured,
};

/** @internal */
export function resolveCodec<V>(codec: CodecOptions<V>['codec'] = 'structured'): Codec<V> {
  const resolved = typeof codec === 'string' ? builtIn[codec] : codec;
  if (!hasMethods(resolved, ['encode', 'decode'])) {
    throw invalidArgument("codec must be 'structured', 'json', 'text', 'bytes', or an object with encode and decode.");
  }
  if (typeof codec === 'string' || codec === exactCodec) return resolved as Codec<V>;
  // A caller's codec may well make a view on `bytes.buffer`.
  return { encode: (value) => codec.encode(value), decode: (bytes) => codec.decode(ownBytes(bytes)) };
}

/** @internal */
export function encodeValue<V>(codec: Codec<V>, value: V): Uint8Array {
  try {
    const bytes = codec.encode(value);
    if (isUint8Array(bytes)) return bytes;
    throw new Error('encode must return a Buffer or Uint8Array');
  } catch (cause) {
    const reason = cause instanceof Refusal ? cause.explain('value') : messageOf(cause);
    const message = `The value cannot be encoded (${reason}). Change the value or the codec.`;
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
