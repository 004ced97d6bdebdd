// Small Buffers are views on a pool that the whole process shares, and any of them shows it all through `.buffer`.
// What these functions give is in memory of its own, so a value neither shows others nor is left where they show it.

export function joinBytes(...parts: Uint8Array[]): Buffer {
  const joined = Buffer.allocUnsafeSlow(parts.reduce((size, part) => size + part.length, 0));
  let position = 0;
  for (const part of parts) {
    joined.set(part, position);
    position += part.length;
  }
  return joined;
}

export function textBytes(text: string): Buffer {
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(text));
  bytes.write(text);
  return bytes;
}

/** The same Buffer if it has its memory to itself, and else a copy. */
export function ownBytes(bytes: Buffer): Buffer {
  return bytes.length === bytes.buffer.byteLength ? bytes : joinBytes(bytes);
}
