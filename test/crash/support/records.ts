// Random journal records, and random damage to bytes.
import fc from 'fast-check';
import { RecordEncoder } from '../../../packages/disk-cache/src/records/record-encoder.js';
import { RecordScanner } from '../../../packages/disk-cache/src/records/record-scanner.js';
import { BLOCK_SIZE, blockCount, type JournalRecord } from '../../../packages/disk-cache/src/records/records.js';
import { KEYS } from './operations.js';

const one = fc.constantFrom;
// Few files and keys, so that records refer to each other.
const file = fc.nat(3);
const number = fc.oneof(fc.nat(300), fc.maxSafeNat());
const text = fc.oneof(one('', '["t"]', '7', 'null', '{', '\ud800'), fc.string({ unit: 'binary' }));
const key = fc.oneof({ weight: 4, arbitrary: one(...KEYS) }, text);
const length = fc.oneof(fc.nat(100), fc.nat(3 * BLOCK_SIZE));
const expiry = one(Infinity, 1, 2 ** 52);
const version = { key, file, offset: number };

const put = fc
  .record({
    type: one('put'),
    ...version,
    length,
    createdAt: number,
    metadata: text,
    tags: text,
    checksum: one(0, 2 ** 32 - 1),
    expected: fc.option(fc.record({ file, offset: number, expiresAt: expiry }), { nil: undefined, freq: 2 }),
    oldRow: fc.option(
      fc.record({ table: number, position: number, rowLength: number, use: number, size: number, file, length }),
      { nil: undefined, freq: 2 },
    ),
  })
  .chain(({ checksum, ...fields }) =>
    expiry.map((expiresAt) => ({
      ...fields,
      oldRow: fields.expected ? undefined : fields.oldRow,
      expiresAt,
      checksums: Array(blockCount(fields.length)).fill(checksum),
    })),
  );
const claim = fc.record({
  type: one('claim'),
  file,
  kind: one('segment', 'blob'),
  owner: text,
  end: number,
  syncedEnd: number,
});

/** Well formed, and otherwise arbitrary. */
export const records = fc.oneof(
  { weight: 6, arbitrary: put },
  { weight: 4, arbitrary: claim },
  fc.record({ type: one('remove'), key }),
  fc.record({ type: one('drop'), ...version, leavesGhost: fc.boolean(), ifExpiresAt: one(undefined, 1, 2 ** 52) }),
  fc.record({ type: one('move'), ...version, toFile: file, toOffset: number, length }),
  fc.tuple(fc.array(key), fc.boolean()).map(([keys, isHinted]) => ({
    type: 'touch',
    keys,
    hints: isHinted ? keys.map((_, i) => i % 3) : [],
  })),
  fc.record({ type: one('clear') }),
  fc.record({ type: one('retire'), file, end: number }),
  fc.record({ type: one('synced'), file, end: number }),
  fc.record({ type: one('version'), appVersion: text }),
  fc.record({ type: one('seal'), nextId: fc.nat(), at: number }),
  fc.record({ type: one('checkpoint'), state: text }),
  fc.record({ type: one('renew'), key, at: number, expiresAt: expiry }),
  fc.record({ type: one('reserve'), key, token: file, replaces: file, owner: text, renewedAt: number }),
  fc.record({ type: one('deleted'), file }),
  fc.record({ type: one('swept'), request: number }),
) as fc.Arbitrary<JournalRecord>;

export function encode(...list: JournalRecord[]) {
  const encoder = new RecordEncoder(1, 64);
  for (const record of list) encoder.add(record);
  return encoder.take();
}

export function decode(bytes: Uint8Array) {
  const scanner = new RecordScanner();
  const found: JournalRecord[] = [];
  scanner.space(bytes.length).set(bytes);
  scanner.scan(bytes.length, (record) => found.push(record) > 0);
  return found;
}

const CHANGES = {
  flip: (rest: Buffer, noise: Uint8Array) => [Buffer.of(rest[0] ^ (noise[0] || 1)), rest.subarray(1)],
  cut: () => [],
  zero: (rest: Buffer) => [Buffer.alloc(rest.length)],
  insert: (rest: Buffer, noise: Uint8Array) => [noise, rest],
  drop: (rest: Buffer, noise: Uint8Array) => [rest.subarray(noise.length)],
  overwrite: (rest: Buffer, noise: Uint8Array) => [noise, rest.subarray(noise.length)],
};

/** Functions that give a damaged copy of some bytes. */
export const damages = fc
  .record({
    kind: one(...(Object.keys(CHANGES) as (keyof typeof CHANGES)[])),
    at: fc.nat(),
    noise: fc.uint8Array({ minLength: 1 }),
  })
  .map((damage) => {
    const apply = (bytes: Buffer) => {
      const at = damage.at % (bytes.length || 1);
      return Buffer.concat([bytes.subarray(0, at), ...CHANGES[damage.kind](bytes.subarray(at), damage.noise)]);
    };
    return Object.assign(apply, { [fc.toStringMethod]: () => fc.stringify(damage) });
  });
