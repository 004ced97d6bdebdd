import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecordEncoder } from '../../packages/disk-cache/src/records/record-encoder.js';
import { READ_SIZE, RecordScanner } from '../../packages/disk-cache/src/records/record-scanner.js';
import {
  HEADER_SIZE,
  type JournalRecord,
  MAX_BODY_SIZE,
  TYPE_CODES,
} from '../../packages/disk-cache/src/records/records.js';
import { propertySettings, scaled } from '../support/property-settings.js';
import { damages, encode, records } from './support/records.js';

const timeout = scaled(60_000) + 60_000;
const pieceSizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });

/** Feeds a scanner `bytes` in pieces of the given sizes, over and over. */
function scan(bytes: Uint8Array, sizes = [READ_SIZE], only?: number[]) {
  const scanner = new RecordScanner(only);
  const found: JournalRecord[] = [];
  let largestBuffer = 0;
  for (let turn = 0; scanner.position < bytes.length; turn++) {
    const piece = bytes.subarray(scanner.position, scanner.position + sizes[turn % sizes.length]);
    const space = scanner.space(piece.length);
    space.set(piece);
    largestBuffer = Math.max(largestBuffer, space.buffer.byteLength);
    scanner.scan(piece.length, (record) => found.push(record) > 0);
  }
  return { found, largestBuffer };
}

/** Without its copy. */
function frameOf(record: JournalRecord) {
  const bytes = encode(record);
  return record.type === 'touch' ? bytes : bytes.subarray(0, bytes.length / 2);
}

function header(length: number, checksum: number) {
  const digits = (value: number, count: number) => Array.from({ length: count }, (_, i) => (value >>> (7 * i)) & 0x7f);
  return Buffer.from([0xff, 0xfe, ...digits(length, 4), ...digits(checksum, 5)]);
}

test('damage costs only the records it touches, however the bytes arrive', { timeout }, () => {
  const frames = fc.array(fc.tuple(records, fc.option(damages, { freq: 2 })), { maxLength: 12 });
  const property = fc.property(frames, pieceSizes, (list, sizes) => {
    const bytes = Buffer.concat(list.map(([record, damage]) => (damage ? damage(frameOf(record)) : encode(record))));
    const { found } = scan(bytes);
    assert.deepEqual(scan(bytes, sizes).found, found);
    assert.deepEqual(
      scan(bytes, sizes, [TYPE_CODES.checkpoint, TYPE_CODES.seal]).found,
      found.filter(({ type }) => type === 'checkpoint' || type === 'seal'),
    );
    // What is found is what was written, in order, with every intact record among it.
    const matches = (next: number, rest: JournalRecord[]): boolean => {
      if (next === list.length) return rest.length === 0;
      const [record, damage] = list[next];
      const isNext = rest.length > 0 && encode(rest[0]).equals(encode(record));
      return (isNext && matches(next + 1, rest.slice(1))) || (damage !== null && matches(next + 1, rest));
    };
    assert.ok(matches(0, found));
  });
  fc.assert(property, propertySettings(400));
});

test('every record is read back as it was written, whatever its text imitates', { timeout }, () => {
  const inner = encode({ type: 'clear' });
  const imitations = (['latin1', 'utf8', 'utf16le'] as const).map((encoding): [JournalRecord] => [
    { type: 'remove', key: inner.toString(encoding) },
  ]);
  const property = fc.property(records, (record) => {
    assert.deepEqual(scan(encode(record)).found, [structuredClone(record)]);
    assert.deepEqual(scan(frameOf(record).subarray(1)).found, []);
  });
  fc.assert(property, { ...propertySettings(300), examples: imitations });
});

test('any body with a valid checksum is taken or skipped, and the next record is read', { timeout }, () => {
  const noise = fc.array(fc.oneof(fc.nat(12), fc.constant(0x7f), fc.nat(255)), { minLength: 1, size: 'medium' });
  const mangled = fc.tuple(records, damages).map(([record, damage]) => damage(frameOf(record).subarray(HEADER_SIZE)));
  const property = fc.property(
    fc.oneof(
      noise.map((bytes) => Buffer.from(bytes)),
      mangled,
    ),
    (body) => {
      const last: JournalRecord = { type: 'remove', key: 'last' };
      const { found } = scan(Buffer.concat([header(body.length, crc32(body)), body, encode(last)]));
      assert.deepEqual(found.at(-1), last);
      // Nothing is made out of nothing, and whatever was taken can be written again.
      assert.ok(found.length <= 2 && JSON.stringify(found).length < 400 + 12 * body.length);
      assert.deepEqual(scan(encode(...found)).found, found);
    },
  );
  fc.assert(property, propertySettings(1000));
});

test('a record counts once, whichever one byte of it or of its copy is wrong', { timeout }, () => {
  const copied = records.filter(({ type }) => type !== 'touch');
  const noise = fc.oneof(fc.constantFrom(0xfd, 0xfe, 0xff), fc.nat(255));
  const property = fc.property(
    copied,
    fc.oneof(fc.nat(HEADER_SIZE), fc.nat()),
    fc.boolean(),
    noise,
    pieceSizes,
    (record, place, inCopy, byte, sizes) => {
      const list: JournalRecord[] = [{ type: 'clear' }, record, record, { type: 'remove', key: 'last' }];
      const bytes = Buffer.from(encode(...list));
      const frame = encode(record).length / 2;
      bytes[encode(list[0]).length + (inCopy ? frame : 0) + (place % frame)] = byte;
      assert.deepEqual(scan(bytes, sizes).found, structuredClone(list));
    },
  );
  fc.assert(property, propertySettings(1000));
});

test('a false length or count is not believed before the bytes are there', () => {
  const huge = 2 ** 53 - 1;
  const encoder = new RecordEncoder(1, 64);
  encoder.add({
    type: 'touch',
    keys: { length: huge, [Symbol.iterator]: () => [].values() } as unknown as string[],
    hints: [],
  });
  const labels = { createdAt: 0, expiresAt: 1, metadata: '', tags: '' };
  encoder.add({ type: 'put', key: 'k', file: 1, offset: 0, length: huge, checksums: [1], ...labels });
  const lies = [encoder.take(), header(MAX_BODY_SIZE, 0), header(2 ** 28 - 1, 0), encode({ type: 'clear' })];
  expect(scan(Buffer.concat(lies), [7])).toEqual({ found: [{ type: 'clear' }], largestBuffer: 2 * READ_SIZE });
});

test.for([
  ['zeros', Buffer.alloc(1)],
  ['markers', Buffer.of(0xff, 0xfe)],
  ['headers', header(MAX_BODY_SIZE, 0)],
] as const)('a long run of %s is passed in bounded memory', ([, pattern]) => {
  const run = Buffer.alloc(pattern.length === 1 ? 5 * MAX_BODY_SIZE : 2 ** 18, pattern);
  const { found, largestBuffer } = scan(Buffer.concat([header(MAX_BODY_SIZE, 0), run, encode({ type: 'clear' })]));
  expect(found).toEqual([{ type: 'clear' }]);
  expect(largestBuffer).toBeLessThanOrEqual(3 * MAX_BODY_SIZE);
});
