// Turns what a ValueCache stored back into the value, and values into text.
import { isUtf8 } from 'node:buffer';
import { inspect, types } from 'node:util';
import { resolveCodec } from '../layers/codecs.js';
import { fromStored } from '../layers/memoize/result-cache.js';
import { messageOf, quote } from '../platform/errors.js';
import { usageError } from './exit.js';
import type { Namespace } from './namespace.js';

const CODECS = ['structured', 'json', 'text', 'bytes'] as const;
const SAMPLE_COUNT = 16;
const LARGEST_SAMPLE = 2 ** 20;

export type CodecName = (typeof CODECS)[number];

export function checkCodec(name: string | undefined): CodecName | undefined {
  const codec = CODECS.find((known) => known === name);
  if (name === undefined || codec) return codec;
  throw usageError(`--codec takes one of ${CODECS.join(', ')}, not ${quote(name)}.`);
}

export function decodeAs(codec: CodecName, bytes: Buffer): unknown {
  try {
    return codec === 'structured' ? decodeStructured(bytes) : resolveCodec(codec).decode(bytes);
  } catch (error) {
    throw usageError(`The ${codec} codec cannot read this value (${messageOf(error)}). --codec bytes reads any.`);
  }
}

/** A cache does not record its codec. What the default one cannot read is given as it is stored. */
export async function decode(bytes: Buffer, namespace: Namespace): Promise<unknown> {
  const decoded = tryStructured(bytes);
  if (!decoded) return isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : bytes;
  // The default codec marks text and Buffers with one letter, and another codec's value may start with that letter.
  const isDoubtful = typeof decoded.value === 'string' || Buffer.isBuffer(decoded.value);
  if (isDoubtful && (await hasOtherCodec(namespace))) {
    throw usageError(`Not all of this namespace is in the default codec. Give --codec: ${CODECS.join(', ')}.`);
  }
  return decoded.value;
}

/** Whole, however long or deep. */
export function showValue(value: unknown): string {
  return inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: 100 });
}

/** The nearest that JSON has to a value. `JSON.stringify` alone would empty a Map, and refuse a bigint or a cycle. */
export function toJsonValue(value: unknown, parents = new Set<unknown>()): unknown {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
  if (typeof value !== 'object' || value === null) return value ?? null;
  if (parents.has(value)) return '[Circular]';
  if (types.isDate(value) || value instanceof URL) return value.toJSON();
  if (types.isRegExp(value) || value instanceof URLSearchParams) return String(value);
  if (types.isBoxedPrimitive(value)) return toJsonValue(value.valueOf());
  if (Buffer.isBuffer(value)) return value.toString('base64');
  if (types.isAnyArrayBuffer(value)) return Buffer.from(value).toString('base64');
  if (types.isDataView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');

  parents.add(value);
  const convert = (item: unknown): unknown => toJsonValue(item, parents);
  const fields = types.isNativeError(value) ? { ...value, name: value.name, message: value.message } : value;
  const converted =
    Symbol.iterator in value
      ? Array.from(value as Iterable<unknown>, convert)
      : Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, convert(field)]));
  parents.delete(value);
  return converted;
}

/** `memoize` stores `undefined` as a marker. */
function decodeStructured(bytes: Buffer): unknown {
  return fromStored(resolveCodec('structured').decode(bytes));
}

function tryStructured(bytes: Buffer): { value: unknown } | undefined {
  try {
    return { value: decodeStructured(bytes) };
  } catch {
    return undefined;
  }
}

async function hasOtherCodec(namespace: Namespace): Promise<boolean> {
  let sampled = 0;
  for await (const { key, size } of namespace.entries()) {
    const bytes = size <= LARGEST_SAMPLE ? await namespace.read(key) : undefined;
    if (bytes && !tryStructured(bytes)) return true;
    if (++sampled === SAMPLE_COUNT) break;
  }
  return false;
}
