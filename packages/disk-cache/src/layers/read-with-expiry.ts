import type { DiskLruCache } from '../index.js';
import { expiryOf } from './capped-expiry.js';

/**
 * Reads a value and when it expires. Another process may replace the entry between the calls,
 * so the expiry is looked up on both sides of the read, and the earlier one holds for either value.
 */
export async function readWithExpiry(
  disk: DiskLruCache,
  name: string,
): Promise<{ bytes: Buffer; expiresAt: number | undefined } | undefined> {
  const before = await disk.info(name);
  const bytes = await disk.read(name);
  const after = bytes && (await disk.info(name));
  if (!bytes || !after) return undefined;
  const expiresAt = Math.min(before ? expiryOf(before) : Infinity, expiryOf(after));
  return { bytes, expiresAt: expiresAt === Infinity ? undefined : expiresAt };
}
