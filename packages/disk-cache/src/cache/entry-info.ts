import { parseMetadata, parseTags } from '../records/labels.js';
import type { Entry } from '../records/records.js';
import type { EntryInfo } from './types.js';

export function infoOf({ key, length, metadata, tags, createdAt, expiresAt }: Entry): EntryInfo {
  return {
    key,
    size: length,
    metadata: parseMetadata(metadata),
    tags: parseTags(tags),
    createdAt,
    expiresAt: expiresAt === Infinity ? undefined : expiresAt,
  };
}
