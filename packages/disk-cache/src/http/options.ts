import { OPEN_OPTIONS } from '../cache/settings.js';
import type { DiskLruCacheOptions } from '../index.js';
import { describe, invalidArgument } from '../platform/errors.js';
import { checkDuration, type Duration } from '../platform/quantities.js';
import { unknownOptionCheck } from '../platform/unknown-options.js';

export interface HttpResponseCacheOptions extends Omit<DiskLruCacheOptions, 'keyFormat' | 'ttl' | 'onEvict'> {
  /**
   * `'private'` (default) serves one user. `'shared'` serves many: it obeys `s-maxage`, and keeps out `private`
   * responses and, unless the server allows it, those to requests with `Authorization`.
   */
  type?: 'private' | 'shared';
  /** The lifetime of a successful response that states none. */
  defaultTtl?: Duration;
  /** The lifetime of every successful response, whatever its headers say. A shared cache refuses it. */
  ttl?: Duration;
  /** How long after expiry a response is served when the server fails or is out of reach. May be `Infinity`. */
  staleIfError?: Duration;
  /** The methods whose responses are stored: `['GET']` by default. With `'POST'`, the body is part of the key. */
  methods?: readonly string[];
  /**
   * What to store a response under in place of its URL, or `undefined` for the URL. The body of a POST stays part of
   * the key unless this function reads it.
   */
  key?: (request: Request) => string | undefined | Promise<string | undefined>;
  /** Asked before a response is stored, and keeps it out by answering false. It may read either body. */
  shouldCache?: (request: Request, response: Response) => boolean | Promise<boolean>;
}

/** The checked options. Times are in seconds, as in HTTP. */
export interface Settings extends Pick<HttpResponseCacheOptions, 'key' | 'shouldCache'> {
  shared: boolean;
  defaultTtl: number | undefined;
  ttl: number | undefined;
  staleIfError: number;
  /** With HEAD wherever there is GET. */
  methods: ReadonlySet<string>;
}

const OWN_OPTIONS = ['type', 'defaultTtl', 'ttl', 'staleIfError', 'methods', 'key', 'shouldCache'];
const DISK_OPTIONS = OPEN_OPTIONS.filter((name) => name !== 'ttl');
const METHODS = ['GET', 'HEAD', 'POST'];

const warnOfUnknown = unknownOptionCheck('HttpResponseCache.open', [...OWN_OPTIONS, ...DISK_OPTIONS]);

export function checkOptions(options: HttpResponseCacheOptions): { settings: Settings; disk: DiskLruCacheOptions } {
  if (typeof options !== 'object' || options === null) {
    throw invalidArgument('Pass HttpResponseCache.open an object with a directory or a name.');
  }
  warnOfUnknown(options);
  const { type = 'private', methods = ['GET'], key, shouldCache } = options;
  if (type !== 'private' && type !== 'shared') {
    throw invalidArgument(`type must be 'private' or 'shared', not ${describe(type)}.`);
  }
  if (type === 'shared' && options.ttl !== undefined) {
    throw invalidArgument(
      "A shared cache takes no ttl, which would pass one user's response to others. Use defaultTtl.",
    );
  }
  for (const [name, hook] of Object.entries({ key, shouldCache })) {
    if (hook !== undefined && typeof hook !== 'function') {
      throw invalidArgument(`${name} must be a function, not ${describe(hook)}.`);
    }
  }
  const seconds = (name: 'ttl' | 'defaultTtl' | 'staleIfError'): number | undefined =>
    options[name] === undefined
      ? undefined
      : checkDuration(name, options[name], { zero: name !== 'ttl', infinity: true }) / 1000;
  return {
    settings: {
      shared: type === 'shared',
      defaultTtl: seconds('defaultTtl'),
      ttl: seconds('ttl'),
      staleIfError: seconds('staleIfError') ?? 0,
      methods: checkMethods(methods),
      key,
      shouldCache,
    },
    disk: Object.fromEntries(DISK_OPTIONS.map((name) => [name, Reflect.get(options, name)])),
  };
}

function checkMethods(given: unknown): Set<string> {
  if (!Array.isArray(given) || given.length === 0) {
    throw invalidArgument("methods must be a list of at least one method, such as ['GET', 'POST'].");
  }
  const methods = new Set<string>();
  for (const method of given) {
    const name = typeof method === 'string' ? method.toUpperCase() : '';
    if (!METHODS.includes(name)) throw invalidArgument(`methods may hold 'GET' and 'POST', not ${describe(method)}.`);
    methods.add(name);
  }
  return methods.has('GET') ? methods.add('HEAD') : methods;
}
