import { type Codec, encodeValue } from '../codecs.js';

/** One result of the function, as it passes through the loader. */
export interface Result<V> {
  /** To look at, and not to give to a caller. */
  readonly value: V;
  /** Gives a caller its own result. Missing if no copy can be made. */
  readonly take?: () => V;
  /** Why no copy can be made. */
  readonly refusal?: unknown;
  /** Bytes of the encoded value, if it was encoded. */
  readonly size?: number;
  /** The call that made it, if no copy can be made. */
  readonly madeFor?: object;
}

/** A result that only one caller will ever see. */
export function soleResult<V>(value: V): Result<V> {
  return { value, take: () => value };
}

/** A result that any number of callers may take. Its copies are what a hit would give, whatever becomes of `value`. */
export function sharedResult<V>(value: V, codec: Codec<V>, madeFor?: object): Result<V> {
  if (value === undefined) return soleResult(value);
  try {
    const bytes = encodeValue(codec, value);
    const decode = (): V => codec.decode(copyOf(bytes));
    // Made now, to learn whether copies can be made.
    const spares = [decode()];
    return { value, size: bytes.length, take: () => (spares.length > 0 ? (spares.pop() as V) : decode()) };
  } catch (refusal) {
    return { value, refusal, madeFor };
  }
}

/** A codec may keep the bytes that it decodes. They stay out of Node's shared pool, since they may be secret. */
function copyOf(bytes: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}
