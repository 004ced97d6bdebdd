// An entry's metadata and tags are stored as JSON. Like the rest of a record, it is not trusted to be sound.

export function parseMetadata(json: string): unknown {
  try {
    return json === '' ? undefined : JSON.parse(json);
  } catch {
    return undefined;
  }
}

export function parseTags(json: string): string[] {
  const tags = parseMetadata(json);
  return Array.isArray(tags) ? tags.filter((tag) => typeof tag === 'string') : [];
}
