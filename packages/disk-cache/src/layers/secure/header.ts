// The header holds the cache's random data key, sealed with the caller's key. Its layout is in docs/format-layers.md.
import { hash, hkdfSync, randomBytes, scrypt } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { LarderError } from '../../index.js';
import { SEAL_BYTES, seal, unseal } from './aes-gcm.js';
import { KEY_BYTES, type Secret } from './options.js';

const MAGIC = Buffer.from('larder-secure');
const VERSION = 1;
const KIND_BYTES = 0;
const KIND_PASSPHRASE = 1;

const VERSION_AT = MAGIC.length;
const KIND_AT = VERSION_AT + 1;
const ID_AT = KIND_AT + 1;
const SALT_AT = ID_AT + 16;
const SEALED_KEY_AT = SALT_AT + 16;
const CHECKSUM_AT = SEALED_KEY_AT + KEY_BYTES + SEAL_BYTES;
const RECORD_BYTES = CHECKSUM_AT + 4;
export const HEADER_BYTES = 2 * RECORD_BYTES;

/** 32 MiB of memory, gone through three times. */
const SCRYPT_COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 2 ** 20 };

async function wrappingKey(secret: Secret, salt: Buffer): Promise<Buffer> {
  if (!secret.isPassphrase) {
    return Buffer.from(hkdfSync('sha256', secret.bytes, salt, 'larder-secure-1 header', KEY_BYTES));
  }
  return new Promise((resolve, reject) => {
    scrypt(secret.bytes, salt, KEY_BYTES, SCRYPT_COST, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

function kindOf(secret: Secret): number {
  return secret.isPassphrase ? KIND_PASSPHRASE : KIND_BYTES;
}

function idOf(dataKey: Buffer): Buffer {
  return hash('sha256', dataKey, 'buffer').subarray(0, SALT_AT - ID_AT);
}

/** The file holds its record twice, so that one bad byte does not cost the whole cache. */
export async function createHeader(dataKey: Buffer, secret: Secret): Promise<Buffer> {
  const salt = randomBytes(SEALED_KEY_AT - SALT_AT);
  const sealedKey = seal(await wrappingKey(secret, salt), dataKey);
  const fields = [MAGIC, Buffer.of(VERSION, kindOf(secret)), idOf(dataKey), salt, sealedKey];
  const record = Buffer.concat(fields, RECORD_BYTES);
  record.writeUInt32LE(crc32(record.subarray(0, CHECKSUM_AT)), CHECKSUM_AT);
  return Buffer.concat([record, record]);
}

function wholeRecord(header: Buffer, path: string): Buffer {
  for (const record of [header.subarray(0, RECORD_BYTES), header.subarray(RECORD_BYTES, HEADER_BYTES)]) {
    if (record.length < RECORD_BYTES || record[VERSION_AT] !== VERSION) continue;
    if (record.readUInt32LE(CHECKSUM_AT) === crc32(record.subarray(0, CHECKSUM_AT))) return record;
  }
  if (header.subarray(0, VERSION_AT).equals(MAGIC) && (header[VERSION_AT] ?? 0) > VERSION) {
    throw new LarderError('ERR_NEWER_FORMAT', `${path} is of a newer format. Upgrade, or use another directory.`);
  }
  throw new LarderError('ERR_DAMAGED', `${path} is damaged, so nothing can be decrypted. Delete it to start afresh.`);
}

/** Gives the data key, or rejects with `ERR_WRONG_KEY`. */
export async function openHeader(header: Buffer, path: string, secret: Secret): Promise<Buffer> {
  const record = wholeRecord(header, path);
  if (record[KIND_AT] === kindOf(secret)) {
    const key = await wrappingKey(secret, record.subarray(SALT_AT, SEALED_KEY_AT));
    const dataKey = unseal(key, record.subarray(SEALED_KEY_AT, CHECKSUM_AT));
    if (dataKey) return dataKey;
  }
  const kind = record[KIND_AT] === KIND_PASSPHRASE ? 'passphrase' : '32-byte key';
  throw new LarderError('ERR_WRONG_KEY', `This key does not open ${path}. Pass the ${kind} that it was locked with.`);
}

/** Whether a header holds this data key, whatever it is locked with. */
export function holdsDataKey(header: Buffer, path: string, dataKey: Buffer): boolean {
  return wholeRecord(header, path).subarray(ID_AT, SALT_AT).equals(idOf(dataKey));
}

/** Whether two headers are of one writing, though either may have a damaged byte. */
export function isSameHeader(one: Buffer, other: Buffer, path: string): boolean {
  return wholeRecord(one, path).equals(wholeRecord(other, path));
}
