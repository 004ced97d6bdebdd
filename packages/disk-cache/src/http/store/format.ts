// The stored format, version 1, as docs/format-layers.md describes it. Another version takes other key prefixes.
import { hash, randomUUID } from 'node:crypto';
import type { CacheRequest } from '../messages.js';
import { credentialsOf } from '../rules/credentials.js';
import type { StoredForm } from '../rules/storing.js';
import { exactValues, normalValues } from '../rules/vary.js';

export interface StoredBody {
  bodyId: string;
  bodySize: number;
}

/** One variant of a URL. Its body is an entry of its own, so that a 304 rewrites only the head. */
export interface StoredResponse extends StoredForm, StoredBody {
  /** A digest of the request's values for `vary`, which may be credentials. */
  selector: string;
  /** A digest of all the request's credentials. Larder 1.0 wrote none. */
  owner?: string;
}

type Digested = string | null | readonly Digested[];

function digest(parts: readonly Digested[]): string {
  return hash('sha256', JSON.stringify(parts));
}

/** A digest, as URLs can hold secrets. With the type in it, a shared cache never reads a private cache's responses. */
function urlDigest({ origin, path, headers }: CacheRequest, shared: boolean): string {
  const host = headers.host === undefined || origin.endsWith(`//${headers.host}`) ? null : headers.host;
  return digest([shared ? 'shared' : 'private', origin + path, host]);
}

/** The key of the list of variants that a request chooses from. */
export function listKey(request: CacheRequest, shared: boolean): string {
  if (!request.key) return `http1-url-${urlDigest(request, shared)}`;
  return `http1-key-${digest([shared ? 'shared' : 'private', ...request.key])}`;
}

/** Marks what is stored for a URL under another key, so that it can be removed by its URL. */
export function urlTag(request: CacheRequest, shared: boolean): string {
  return `http1-tag-${urlDigest(request, shared)}`;
}

export function bodyKey(bodyId: string): string {
  return `http1-body-${bodyId}`;
}

export function newBodyId(): string {
  return randomUUID();
}

function selectorOf({ hidden }: CacheRequest, bodyId: string, values: (string | null)[]): string {
  return digest(hidden === undefined ? [bodyId, ...values] : [bodyId, ...values, [hidden]]);
}

function ownerOf({ headers }: CacheRequest, bodyId: string): string {
  return digest([bodyId, [credentialsOf(headers)]]);
}

export function variantOf(request: CacheRequest, form: StoredForm, { bodyId, bodySize }: StoredBody): StoredResponse {
  const selector = selectorOf(request, bodyId, normalValues(request, form));
  return { ...form, selector, owner: ownerOf(request, bodyId), bodyId, bodySize };
}

export function selects(request: CacheRequest, variant: StoredResponse): boolean {
  const { selector, bodyId, vary, owner } = variant;
  // Larder 1.0 did not normalise.
  const values = owner === undefined ? exactValues(request, vary) : normalValues(request, variant);
  return selectorOf(request, bodyId, values) === selector;
}

export function isOwner(request: CacheRequest, { owner, bodyId }: StoredResponse): boolean {
  return owner === ownerOf(request, bodyId);
}

export function encodeVariants(variants: StoredResponse[]): string {
  return JSON.stringify(variants);
}

/** Whatever is not a list of variants counts as none. */
export function decodeVariants(text: string): StoredResponse[] {
  try {
    const variants: unknown = JSON.parse(text);
    return Array.isArray(variants) ? variants.filter(isStoredResponse) : [];
  } catch {
    return [];
  }
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}

function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every(isText);
}

function isStoredResponse(value: Partial<Record<keyof StoredResponse, unknown>> | null): boolean {
  if (value === null) return false;
  const { status, statusText, headers, requestedAt, receivedAt, vary, selector, bodyId, bodySize, uptime } = value;
  return (
    [status, requestedAt, receivedAt, bodySize].every(Number.isSafeInteger) &&
    [statusText, selector].every(isText) &&
    isText(bodyId) &&
    /^[0-9a-f-]{36}$/.test(bodyId) &&
    isTextList(vary) &&
    (uptime === undefined || (Array.isArray(uptime) && Number.isFinite(uptime[1]))) &&
    typeof headers === 'object' &&
    headers !== null &&
    Object.values(headers).every((field) => isText(field) || isTextList(field))
  );
}
