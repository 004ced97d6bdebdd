import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { LarderError } from '../../index.js';
import { KEY_BYTES } from './aes-gcm.js';
import { generatedKey } from './generated-key.js';
import { createHeader, holdsDataKey, openHeader, type Secret } from './header.js';
import { createOnce, readIfPresent, removeDrafts, replace } from './private-file.js';

/** A file of its own, beside the disk cache's folder: an entry could be evicted. */
const HEADER_FILE = 'larder-secure-header';

const ABANDONED_DRAFT_AGE = 60_000;

/** A directory's data key. Entries depend on it alone, so changing the caller's key replaces one small file. */
export class KeyStore {
  readonly dataKey: Buffer;
  readonly #path: string;
  #header: Buffer;

  private constructor(path: string, header: Buffer, dataKey: Buffer) {
    this.#path = path;
    this.#header = header;
    this.dataKey = dataKey;
  }

  /** Changes nothing in the directory unless the key is right, or there is no header yet. */
  static async unlock(directory: string, given: Secret | undefined, keyFile: string | undefined): Promise<KeyStore> {
    const path = join(directory, HEADER_FILE);
    let header = await readIfPresent(path);
    const secret = given ?? (await generatedKey(keyFile, directory, header === undefined));
    if (!header) {
      const dataKey = randomBytes(KEY_BYTES);
      const ours = await createHeader(dataKey, secret);
      header = await createOnce(path, ours);
      if (header.equals(ours)) return new KeyStore(path, header, dataKey);
    }
    const dataKey = await openHeader(header, path, secret);
    // Only tidying: a draft that stays is tried again at the next open.
    await removeDrafts(path, ABANDONED_DRAFT_AGE).catch(() => {});
    return new KeyStore(path, header, dataKey);
  }

  async changeSecret(secret: Secret): Promise<void> {
    const header = await createHeader(this.dataKey, secret);
    if (!holdsDataKey(await this.restore(), this.#path, this.dataKey)) {
      const message = `${this.#path} now belongs to a cache made after this one was opened. Open it again.`;
      throw new LarderError('ERR_WRONG_KEY', message);
    }
    // A draft may be locked with a key that is being retired.
    await removeDrafts(this.#path);
    await replace(this.#path, header);
    this.#header = header;
  }

  /** Writes the header again if the directory was deleted while open. Gives the header that is there. */
  async restore(): Promise<Buffer> {
    return (await readIfPresent(this.#path)) ?? createOnce(this.#path, this.#header);
  }

  async destroy(): Promise<void> {
    await rm(this.#path, { force: true });
    await removeDrafts(this.#path);
  }
}
