import { pipeline, Readable, type Transform } from 'node:stream';
import type { HeaderMap } from '../messages.js';
import { parseTokens } from '../rules/fields.js';

const DECODERS = new Map([
  ['gzip', 'createGunzip'],
  ['x-gzip', 'createGunzip'],
  ['deflate', 'createInflate'],
  ['br', 'createBrotliDecompress'],
  ['zstd', 'createZstdDecompress'],
]);

/** Undoes `Content-Encoding`. As in `fetch`, a body with an unknown coding stays as it is. */
export function decoded(body: AsyncIterable<Buffer> | Buffer[], headers: HeaderMap): AsyncIterable<Buffer> | Buffer[] {
  const codings = parseTokens(headers['content-encoding']).reverse();
  if (codings.length === 0) return body;
  const zlib: Record<string, (() => Transform) | undefined> = require('node:zlib');
  const makers = codings.flatMap((coding) => zlib[DECODERS.get(coding) ?? ''] ?? []);
  if (makers.length < codings.length) return body;
  const decoders = makers.map((make) => make());
  // The reader of the last stream gets any error.
  pipeline([Readable.from(body), ...decoders], () => {});
  return decoders.at(-1) as Transform;
}
