/** Bytes that say which write they belong to, all the way through. `length` is 0, or holds the stamp once. */
export function stampedValue(id, length) {
  return Buffer.alloc(length, `${id}:${length};`);
}

/** The id that `bytes` were made from: empty for no bytes, and `undefined` for a blend, a part or anything else. */
export function stampOf(bytes) {
  if (bytes.length === 0) return '';
  const [id] = bytes.toString('latin1', 0, 40).split(':');
  return stampedValue(id, bytes.length).equals(bytes) ? id : undefined;
}
