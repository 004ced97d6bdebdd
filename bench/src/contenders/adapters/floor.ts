import * as fs from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import { MiB } from '../../units.js';
import type { OpenStore } from '../store.js';

interface Entry {
  offset: number;
  size: number;
  checksum: number;
  createdAt: number;
}

const STREAM_BUFFER = { highWaterMark: MiB };

/**
 * The least that storing and checking a value takes: synchronous calls on one append-only file, or a file for a stream.
 * The index is a Map, saved as one JSON file by `close` alone.
 */
export const open: OpenStore = ({ directory }) => {
  const indexPath = join(directory, 'index.json');
  const index = new Map<string, Entry>(fs.existsSync(indexPath) ? JSON.parse(fs.readFileSync(indexPath, 'utf8')) : []);
  const file = fs.openSync(join(directory, 'values'), 'a+');
  let end = fs.fstatSync(file).size;

  function verify(key: string, checksum: number): void {
    if (checksum !== index.get(key)?.checksum) throw new Error(`The value of ${key} fails its checksum`);
  }

  async function* checksummed(chunks: AsyncIterable<Buffer>, atEnd: (checksum: number, size: number) => void) {
    let checksum = 0;
    let size = 0;
    for await (const chunk of chunks) {
      checksum = crc32(chunk, checksum);
      size += chunk.length;
      yield chunk;
    }
    atEnd(checksum, size);
  }

  return {
    set(key, value) {
      const offset = end;
      end += fs.writeSync(file, value);
      index.set(key, { offset, size: value.length, checksum: crc32(value), createdAt: Date.now() });
    },
    get(key) {
      const entry = index.get(key);
      if (!entry) return undefined;
      const value = Buffer.allocUnsafe(entry.size);
      fs.readSync(file, value, 0, entry.size, entry.offset);
      verify(key, crc32(value));
      return value;
    },
    setStream: (key, source) =>
      pipeline(
        checksummed(source, (checksum, size) => index.set(key, { offset: 0, size, checksum, createdAt: Date.now() })),
        fs.createWriteStream(join(directory, key), STREAM_BUFFER),
      ),
    getStream: async (key) =>
      checksummed(fs.createReadStream(join(directory, key), STREAM_BUFFER), (checksum) => verify(key, checksum)),
    close() {
      fs.writeFileSync(indexPath, JSON.stringify([...index]));
      fs.closeSync(file);
    },
  };
};
