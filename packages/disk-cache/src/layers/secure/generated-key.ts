import { randomBytes } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { LarderError } from '../../index.js';
import { invalidArgument } from '../checks.js';
import { KEY_BYTES } from './aes-gcm.js';
import { createOnce, readIfPresent } from './private-file.js';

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

async function locateKeyFile(keyFile: string | undefined, directory: string): Promise<string> {
  const path = keyFile ?? join(settingsFolder(), 'larder', 'secure-cache.key');
  const fromDirectory = relative(await realLocation(directory), await realLocation(path));
  if (fromDirectory.split(sep)[0] === '..' || isAbsolute(fromDirectory)) return path;
  throw invalidArgument(`${path} is inside the cache directory, where it protects nothing. Pass a keyFile elsewhere.`);
}

/** The key for a caller who gave none. It is generated only for a new cache: it could not open an existing one. */
export async function generatedKey(
  keyFile: string | undefined,
  directory: string,
  isNewCache: boolean,
): Promise<Buffer> {
  const path = await locateKeyFile(keyFile, directory);
  const key = (await readIfPresent(path)) ?? (isNewCache ? await createOnce(path, randomBytes(KEY_BYTES)) : undefined);
  if (key?.length === KEY_BYTES) return key;
  const problem = key ? `does not hold ${KEY_BYTES} bytes` : 'is missing';
  throw new LarderError('ERR_WRONG_KEY', `The key file ${path} ${problem}. Restore it, or pass the encryptionKey.`);
}
