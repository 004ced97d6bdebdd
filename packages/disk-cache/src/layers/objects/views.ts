import { readField } from './fields.js';

/** A typed array, DataView or Buffer on a copy of these bytes, made of this realm's classes. */
export function copyView(className: string, bytes: Uint8Array): ArrayBufferView {
  const memory = copyMemory(bytes);
  if (className === 'Buffer') return Buffer.from(memory);
  return new (readField(globalThis, className) as new (memory: ArrayBuffer) => ArrayBufferView)(memory);
}

export function copyMemory(bytes: Uint8Array): ArrayBuffer {
  const memory = new ArrayBuffer(bytes.length);
  new Uint8Array(memory).set(bytes);
  return memory;
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
