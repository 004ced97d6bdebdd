import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { isAnyArrayBuffer, isCryptoKey, isKeyObject, isUint8Array } from 'node:util/types';
import { checkPath } from '../../cache/arguments.js';
import { OPEN_OPTIONS } from '../../cache/settings.js';
import type { DiskLruCacheOptions } from '../../index.js';
import { quote } from '../../platform/errors.js';
import { unknownOptionCheck } from '../../platform/unknown-options.js';
import { resolveDirectory } from '../../platform/user-cache-folder.js';
import { checkOptions, invalidArgument } from '../checks.js';
import type { CodecOptions } from '../codecs.js';
import { joinBytes, textBytes } from '../own-memory.js';

export interface SecureCacheOptions<V> extends Omit<DiskLruCacheOptions, 'keyFormat' | 'onEvict'>, CodecOptions<V> {
  /** 32 bytes, or a passphrase. Default: the key in `keyFile`. */
  encryptionKey?: Uint8Array | string;
  /**
   * Without an `encryptionKey`: where the generated key is kept, outside `directory`.
   * Default: `larder/secure-cache.key` in the user's settings folder.
   */
  keyFile?: string | URL;
}

/** @internal What locks a header. */
export interface Secret {
  readonly isPassphrase: boolean;
  readonly bytes: Buffer;
}

/** @internal */
export const KEY_BYTES = 32;

const NAMES: readonly string[] = [...OPEN_OPTIONS, 'encryptionKey', 'keyFile', 'codec'];
const KEY_LIKE = /key|pass|phrase|pw|secre|crypt|^enc(?!od)|c[iy]pher|cred|token|auth|aes|^(?:pin|psk|[dk]ek)$/i;
const ABOUT_ENTRY_KEYS = /^(?:key_?prefix|max_?keys)$/i;

const warnOfUnknown = unknownOptionCheck('SecureCache.open', NAMES);

/** @internal A key under a wrong name is refused: ignored, it would leave the cache open to the generated key. */
export function checkOptionNames(options: { encryptionKey?: unknown }): void {
  checkOptions(options, '{ directory, encryptionKey }');
  for (const [name, value] of options.encryptionKey === undefined ? Object.entries(options) : []) {
    if (value === undefined || NAMES.includes(name) || !looksLikeKey(name, value)) continue;
    throw invalidArgument(
      `SecureCache has no option ${quote(name)}. Pass a key or passphrase as encryptionKey, or a key's path as keyFile.`,
    );
  }
  warnOfUnknown(options);
}

function looksLikeKey(name: string, value: unknown): boolean {
  const isKeyMaterial =
    ArrayBuffer.isView(value) || isAnyArrayBuffer(value) || isKeyObject(value) || isCryptoKey(value);
  return isKeyMaterial || (KEY_LIKE.test(name) && !ABOUT_ENTRY_KEYS.test(name));
}

/** @internal Makes a copy, so that the caller can wipe the original. */
export function toSecret(encryptionKey: string | Uint8Array): Secret {
  if (typeof encryptionKey === 'string' && encryptionKey !== '') {
    // Keyboards and systems differ in how they compose an accented letter.
    return { isPassphrase: true, bytes: textBytes(encryptionKey.normalize('NFC')) };
  }
  if (isUint8Array(encryptionKey) && encryptionKey.length === KEY_BYTES) {
    return { isPassphrase: false, bytes: joinBytes(encryptionKey) };
  }
  throw invalidArgument(`encryptionKey must be ${KEY_BYTES} bytes, or a passphrase that is not empty.`);
}

/** @internal */
export function checkKeyFile(keyFile: unknown): string | undefined {
  if (keyFile === undefined) return undefined;
  const path = checkPath('keyFile', keyFile);
  // Version 1.0 took a leading tilde for a folder's name, and a key that it put there stays in use.
  return existsSync(path) ? resolve(path) : resolveDirectory(path);
}
