import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { LarderError } from '../../index.js';
import { nodeClock } from '../../platform/clock.js';
import { nodeFileSystemFor } from '../../platform/file-system.js';
import { randomId } from '../../platform/random-id.js';
import { hasCode } from '../checks.js';
import { EntryCipher } from './entry-cipher.js';
import { createHeader, holdsDataKey, isSameHeader, openHeader } from './header.js';
import { HeldHeader } from './held-header.js';
import { ensureKeyFile, locateKeyFile, readKeyFile, warnIfOwnerLacksKey } from './key-file.js';
import { KEY_BYTES, type Secret } from './options.js';
import { PrivateFile } from './private-file.js';

/** A file of its own, beside the disk cache's folder: an entry could be evicted. */
const HEADER_FILE = 'larder-secure-header';

const ABANDONED_DRAFT_AGE = 60_000;
const MOST_ATTEMPTS = 20;

export interface KeyStoreOptions {
  directory: string;
  mode: number | undefined;
  /** Without it, the key is the one in `keyFile`. */
  secret: Secret | undefined;
  keyFile: string | undefined;
}

/** The caller's key, or the path of the file that holds it. */
type KeySource = Secret | string;

/** A header that this instance has the key to, and what it holds. */
interface Unlocked {
  readonly header: Buffer;
  readonly secret: Secret;
  readonly dataKey: Buffer;
}

/**
 * A directory's data key. Entries depend on it alone, so changing the caller's key replaces one small file.
 * Make one call at a time.
 */
export class KeyStore {
  readonly #file: PrivateFile;
  #source: KeySource;
  #unlocked: Unlocked;
  /** The latest header with this data key. It is another than the unlocked one after somebody else's key change. */
  #held: HeldHeader;
  #cipher: EntryCipher;

  private constructor(file: PrivateFile, source: KeySource, unlocked: Unlocked, held: HeldHeader) {
    this.#file = file;
    this.#source = source;
    this.#unlocked = unlocked;
    this.#held = held;
    this.#cipher = new EntryCipher(unlocked.dataKey);
  }

  /** Changes nothing in the directory unless the key is right, or there is no header yet. */
  static async unlock({ directory, mode, secret, keyFile }: KeyStoreOptions): Promise<KeyStore> {
    const file = new PrivateFile(nodeFileSystemFor({ directory, mode }), join(directory, HEADER_FILE));
    const source = secret ?? (await locateKeyFile(keyFile, directory));
    let held = await HeldHeader.open(file.path);
    const made = held ? undefined : await createCache(file, source, directory);
    held ??= await HeldHeader.open(file.path);
    if (!held) throw new Error(`${file.path} was deleted as it was being made`);
    try {
      const unlocked = made?.header.equals(held.bytes) ? made : await unlock(held.bytes, file.path, source);
      // Only tidying: a draft that stays is tried again at the next open.
      await file.removeDrafts({ minAge: ABANDONED_DRAFT_AGE }).catch(() => {});
      return new KeyStore(file, source, unlocked, held);
    } catch (error) {
      await held.release();
      throw error;
    }
  }

  get cipher(): EntryCipher {
    return this.#cipher;
  }

  /** Text that changes when the header or the key file does. */
  fingerprint(): string {
    return fingerprintOf(this.#file.path) + (typeof this.#source === 'string' ? fingerprintOf(this.#source) : '');
  }

  /**
   * Catches up with the header at the path: one with a changed key, or that of a new cache which the same key opens.
   * Rejects for any other, and for a destroyed cache. A deleted header is put back, or else gives `false`.
   */
  async follow(mayRestore: boolean): Promise<boolean> {
    const { path } = this.#file;
    const previous = this.#held;
    let found = await HeldHeader.open(path);
    if (!found && mayRestore && !previous.isRetired) {
      await this.#file.create(previous.bytes, () => !previous.isRetired);
      found = await HeldHeader.open(path);
    }
    if (!found) {
      if (!previous.isRetired) return false;
      await previous.release();
      throw new LarderError('ERR_WRONG_KEY', `${path} is gone, as after destroy(). Open the cache again.`);
    }
    try {
      // An instance that still holds the deleted file would not see the new one being retired.
      if (previous.isDeleted) previous.retire();
      if (!holdsDataKey(found.bytes, path, this.#unlocked.dataKey)) {
        this.#unlocked = await unlock(found.bytes, path, this.#source);
        this.#cipher = new EntryCipher(this.#unlocked.dataKey);
      }
    } catch (error) {
      await found.release();
      throw error;
    }
    this.#held = found;
    await previous.release();
    return true;
  }

  /** Rejects if the next start would not find the key. It is never put back: it may have been deleted for a leak. */
  async checkKeyFile(): Promise<void> {
    if (typeof this.#source !== 'string' || !this.#isUnlocked()) return;
    // A pipe gives its key only once.
    if (statSync(this.#source, { throwIfNoEntry: false })?.isFile() === false) return;
    if ((await readKeyFile(this.#source)).bytes.equals(this.#unlocked.secret.bytes)) return;
    throw new LarderError('ERR_WRONG_KEY', `The key file ${this.#source} holds another key now. Restore it.`);
  }

  /** Only an instance that has the present key may change it, so of racing changes, one alone succeeds. */
  async changeSecret(secret: Secret): Promise<void> {
    const confirm = async (): Promise<void> => {
      if (!(await this.follow(true))) throw new Error(`${this.#file.path} was deleted`);
      if (this.#isUnlocked()) return;
      throw new LarderError('ERR_WRONG_KEY', 'Another instance has changed the key. Open the cache with its new key.');
    };
    for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
      await confirm();
      const { dataKey } = this.#unlocked;
      const header = await createHeader(dataKey, secret);
      const isReplaced = await this.#file.replace(header, async () => {
        await confirm();
        if (this.#unlocked.dataKey !== dataKey) throw new Error('the cache was replaced meanwhile');
        this.#held.retire();
      });
      if (isReplaced) {
        this.#source = secret;
        this.#unlocked = { header, secret, dataKey };
        // The change is made, whatever comes of this.
        await this.follow(false).catch(() => {});
        return;
      }
      // Two changes can stop each other.
      await nodeClock.sleep(randomId() % (20 * attempt));
    }
    throw new Error('other key changes kept coming between');
  }

  /** Rejects, and deletes nothing, if the directory now holds a cache with another key. */
  async destroy(): Promise<void> {
    await this.follow(false).catch((error: unknown) => {
      if (hasCode(error, 'ERR_DAMAGED') || !statSync(this.#file.path, { throwIfNoEntry: false })) return;
      if (!hasCode(error, 'ERR_WRONG_KEY')) throw error;
      throw new LarderError(error.code, `Nothing was destroyed: ${this.#file.path} is now another cache's.`);
    });
    this.#held.retire();
    await this.#file.remove();
    await this.#file.removeDrafts();
    // A key change that was past its last check may have put a header there just now.
    const late = await HeldHeader.open(this.#file.path);
    try {
      if (!late || !holdsDataKey(late.bytes, this.#file.path, this.#unlocked.dataKey)) return;
      late.retire();
      await this.#file.remove();
    } finally {
      await late?.release();
    }
  }

  release(): Promise<void> {
    return this.#held.release();
  }

  #isUnlocked(): boolean {
    return isSameHeader(this.#held.bytes, this.#unlocked.header, this.#file.path);
  }
}

function secretOf(source: KeySource): Secret | Promise<Secret> {
  return typeof source === 'string' ? readKeyFile(source) : source;
}

async function unlock(header: Buffer, path: string, source: KeySource): Promise<Unlocked> {
  const secret = await secretOf(source);
  return { header, secret, dataKey: await openHeader(header, path, secret) };
}

/** If several race, the header that is there afterwards may be another's. */
async function createCache(file: PrivateFile, source: KeySource, directory: string): Promise<Unlocked> {
  if (typeof source === 'string') await ensureKeyFile(source);
  const [secret, dataKey] = [await secretOf(source), randomBytes(KEY_BYTES)];
  const header = await createHeader(dataKey, secret);
  await file.create(header);
  if (typeof source === 'string') warnIfOwnerLacksKey(source, directory);
  return { header, secret, dataKey };
}

function fingerprintOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs};` : 'missing;';
  } catch {
    return 'unreadable;';
  }
}
