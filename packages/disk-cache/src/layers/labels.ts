// A label travels inside a stored value, so the two are always of the same write:
// its length in bytes (32 bits, little-endian), the JSON array [key] or [key, metadata], then the payload.
// JSON escapes lone surrogates, which UTF-8 would merge.
import { invalidArgument, messageOf } from './checks.js';
import { toJson } from './objects/json.js';
import { Refusal } from './objects/refusal.js';

const LENGTH_BYTES = 4;

export interface Labelled {
  key: string;
  metadata: unknown;
  payload: Buffer;
}

function formatLabel(key: string, metadata: unknown): string {
  try {
    return `[${JSON.stringify(key)}${metadata === undefined ? '' : `,${toJson(metadata)}`}]`;
  } catch (error) {
    const reason = error instanceof Refusal ? error.explain('metadata') : messageOf(error);
    throw invalidArgument(`metadata must be a JSON value: ${reason}`);
  }
}

export function addLabel(payload: Uint8Array, key: string, metadata?: unknown): Buffer {
  const label = formatLabel(key, metadata);
  const length = Buffer.byteLength(label);
  // Not from the shared pool: for SecureCache, this is the plaintext.
  const bytes = Buffer.allocUnsafeSlow(LENGTH_BYTES + length + payload.length);
  bytes.writeUInt32LE(length);
  bytes.write(label, LENGTH_BYTES);
  bytes.set(payload, LENGTH_BYTES + length);
  return bytes;
}

/** Gives `undefined` unless the bytes start with a label. */
export function splitLabel(bytes: Buffer | undefined): Labelled | undefined {
  if (bytes === undefined) return undefined;
  try {
    const end = LENGTH_BYTES + bytes.readUInt32LE();
    const [key, metadata]: unknown[] = JSON.parse(bytes.toString('utf8', LENGTH_BYTES, end));
    return typeof key === 'string' && end <= bytes.length ? { key, metadata, payload: bytes.subarray(end) } : undefined;
  } catch {
    return undefined;
  }
}
