// The key for callers who give none.
import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { readFile, realpath } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { LarderError } from '../../index.js';
import { ignoreMissing } from '../../platform/errors.js';
import { nodeFileSystem } from '../../platform/file-system.js';
import { invalidArgument } from '../checks.js';
import { KEY_BYTES, type Secret } from './options.js';
import { PrivateFile } from './private-file.js';

export async function locateKeyFile(keyFile: string | undefined, directory: string): Promise<string> {
  const path = keyFile ?? join(settingsFolder(), 'larder', 'secure-cache.key');
  const fromDirectory = relative(await realLocation(directory), await realLocation(path));
  if (fromDirectory.split(sep)[0] === '..' || isAbsolute(fromDirectory)) return path;
  throw invalidArgument(`${path} is inside the cache directory, where it protects nothing. Pass a keyFile elsewhere.`);
}

export async function readKeyFile(path: string): Promise<Secret> {
  const bytes = await readFile(path).catch(ignoreMissing);
  if (bytes?.length === KEY_BYTES) return { isPassphrase: false, bytes };
  const problem = bytes ? `does not hold ${KEY_BYTES} bytes` : 'is missing';
  throw new LarderError('ERR_WRONG_KEY', `The key file ${path} ${problem}. Restore it, or pass the encryptionKey.`);
}

/** For a new cache only: a new key could not open an existing one. Whatever the cache's `mode`, the key is private. */
export async function ensureKeyFile(path: string): Promise<void> {
  if (!statSync(path, { throwIfNoEntry: false }))
    await new PrivateFile(nodeFileSystem, path).create(randomBytes(KEY_BYTES));
}

/** Under sudo, the default key file is usually root's, while the cache is handed to the owner of its folder. */
export function warnIfOwnerLacksKey(path: string, directory: string): void {
  const [owner, key] = [statSync(directory).uid, statSync(path)];
  if (process.geteuid?.() !== 0 || owner === 0 || key.uid === owner || key.mode & 0o044) return;
  process.emitWarning(
    `The owner of ${directory} cannot read ${path}, which locks it. Give both users one encryptionKey or keyFile.`,
    { type: 'LarderWarning', code: 'LARDER_PRIVATE_KEY_FILE' },
  );
}

/** Where settings live: unlike the cache folder, clean-up tools leave it alone. */
function settingsFolder(): string {
  if (process.platform === 'win32') return process.env.APPDATA || join(homedir(), 'AppData', 'Roaming');
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support');
  const configured = process.env.XDG_CONFIG_HOME;
  return configured && isAbsolute(configured) ? configured : join(homedir(), '.config');
}

/** Follows the links in as much of the path as exists. */
async function realLocation(path: string): Promise<string> {
  const parent = dirname(path);
  return realpath(path).catch(async () => (parent === path ? path : join(await realLocation(parent), basename(path))));
}
