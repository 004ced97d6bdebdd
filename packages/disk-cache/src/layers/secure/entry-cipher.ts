import { hash, hkdfSync } from 'node:crypto';
import { seal, unseal } from './aes-gcm.js';
import { KEY_BYTES } from './options.js';

const NAME_DIGITS = 32;

// A secret of fixed length before the message makes SHA-512/256 a keyed hash, since it has no length extension.
// One call of it costs a third of an HMAC, and two are on the path of every read and write.
const KEYED_HASH = 'sha512-256';

function deriveSecret(dataKey: Buffer, purpose: string): string {
  return Buffer.from(hkdfSync('sha256', dataKey, '', `larder-secure-1 ${purpose}`, KEY_BYTES)).toString('hex');
}

/**
 * Hides keys and encrypts values. Each name has a cipher key of its own, so a value moved to another name does not
 * open, and the limit on random nonces (2^32 to a cipher key) counts the writes of one entry, not of the whole cache.
 */
export class EntryCipher {
  readonly #nameSecret: string;
  readonly #valueSecret: string;

  constructor(dataKey: Buffer) {
    this.#nameSecret = deriveSecret(dataKey, 'names');
    this.#valueSecret = deriveSecret(dataKey, 'values');
  }

  nameOf(key: string): string {
    return hash(KEYED_HASH, this.#nameSecret + JSON.stringify(key)).slice(0, NAME_DIGITS);
  }

  encrypt(name: string, plain: Buffer): Buffer {
    return seal(this.#cipherKey(name), plain);
  }

  decrypt(name: string, sealed: Buffer | undefined): Buffer | undefined {
    return sealed && unseal(this.#cipherKey(name), sealed);
  }

  #cipherKey(name: string): Buffer {
    return hash(KEYED_HASH, this.#valueSecret + name, 'buffer');
  }
}
