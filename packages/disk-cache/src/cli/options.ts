interface OptionSpec {
  readonly short?: string;
  /** What the help calls the option's value. A switch has none. */
  readonly value?: string;
  readonly help: string;
}

const SPECS = {
  name: { value: 'APP', help: 'in place of FOLDER: the cache that was opened with { name: APP }' },
  json: { help: 'print JSON, one object a line' },
  progress: { help: 'report progress on standard error even if that is no terminal' },
  'no-progress': { help: 'never report progress' },
  help: { short: 'h', help: 'show help' },
  version: { help: 'show the version' },
  long: { short: 'l', help: 'add size, time of writing, expiry and tags' },
  namespace: { value: 'NAME', help: 'the keys and values of a ValueCache, memoize or Keyv; stats lists the names' },
  codec: { value: 'NAME', help: 'with --namespace: structured (the default), json, text or bytes' },
  prefix: { value: 'TEXT', help: 'only keys that start with TEXT' },
  tag: { value: 'TAG', help: 'only entries with this tag' },
  quoted: { help: 'read a key or namespace in double quotes as a JSON string, the way ls prints it' },
  output: { short: 'o', value: 'FILE', help: 'write the value to FILE' },
  ttl: { value: 'TIME', help: 'expire after this long: 500ms, 30s, 10m, 12h, 7d' },
  tags: { value: 'A,B', help: 'tags for the entry, with commas between them' },
  metadata: { value: 'JSON', help: 'metadata for the entry' },
  create: { help: 'start a cache even in a folder that holds other files' },
  'max-size': { value: 'SIZE', help: 'keep at most this much: 500MB, "1.5 GiB", 64k' },
  'max-count': { value: 'N', help: 'keep at most N entries' },
  repair: { help: 'drop damaged entries and delete leftover files' },
} as const satisfies Record<string, OptionSpec>;

export type OptionName = keyof typeof SPECS;

export type Options = { [Name in OptionName]?: (typeof SPECS)[Name] extends { value: string } ? string : true };

export const OPTIONS: Record<OptionName, OptionSpec> = SPECS;

export const COMMON_OPTIONS: readonly OptionName[] = ['name', 'json', 'progress', 'no-progress', 'help', 'version'];
