// The default codec. Its bytes are described in docs/format-layers.md.
import { isUtf8 } from 'node:buffer';
import { Deserializer, deserialize as deserializeInBun, serialize } from 'node:v8';
import { joinBytes, textBytes } from '../own-memory.js';
import { VIEW_CLASSES } from './ancestry.js';
import { isBareBuffer } from './fields.js';
import { flatten, type Notes } from './flatten.js';
import { rebuild } from './rebuild.js';
import { copyView } from './views.js';

// Strings and Buffers bypass V8's serializer, which costs more than storing them. Its output starts with 0xff.
const STRING_TAG = 's'.charCodeAt(0);
const BUFFER_TAG = 'b'.charCodeAt(0);
const NOTES_TAG = 'n'.charCodeAt(0);

/** Node's own makes typed arrays that are views on the bytes being read, or on the shared pool. */
class CopyingDeserializer extends Deserializer {
  _readHostObject(): ArrayBufferView {
    const type = VIEW_CLASSES[this.readUint32()] ?? '';
    return copyView(type, this.readRawBytes(this.readUint32()));
  }
}

export function encodeStructured(value: unknown, mayDropMethods: boolean): Uint8Array {
  if (typeof value === 'string' && value.isWellFormed()) return textBytes(`s${value}`);
  if (Buffer.isBuffer(value) && isBareBuffer(value)) return joinBytes(Uint8Array.of(BUFFER_TAG), value);
  const { copy, notes } = flatten(value, mayDropMethods);
  return notes.size === 0 ? serialize(copy) : joinBytes(Uint8Array.of(NOTES_TAG), serialize([copy, notes]));
}

export function decodeStructured(bytes: Buffer): unknown {
  switch (bytes[0]) {
    case STRING_TAG:
      return decodeText(bytes.subarray(1));
    case BUFFER_TAG:
      return joinBytes(bytes.subarray(1));
    case NOTES_TAG:
      return rebuild(...(deserialize(bytes.subarray(1)) as [unknown, Notes]));
    default:
      return isInMainRealm ? deserialize(bytes) : rebuild(deserialize(bytes), new Map());
  }
}

export function decodeText(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw new Error('the bytes are not UTF-8');
  return bytes.toString();
}

/** V8 makes objects in Node's realm, which is not this module's under Jest. */
const isInMainRealm = Deserializer instanceof Object;

function deserialize(bytes: Buffer): unknown {
  // Bun has a format of its own, no Deserializer, and no pool.
  if (process.versions.bun) return deserializeInBun(bytes);
  const deserializer = new CopyingDeserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
