// The stored format, version 1, as docs/http.md describes it. Another version takes other key prefixes.
import { hash, randomUUID } from 'node:crypto';
import type { CacheRequest, RequestHeaders, TimedHead } from '../messages.js';

/** One variant of a URL. Its body is an entry of its own, so that a 304 rewrites only the head. */
export interface StoredResponse extends TimedHead {
  /** The request fields that select this variant. */
  vary: string[];
  /** A digest of their values, which may be credentials. */
  selector: string;
  bodyId: string;
  bodySize: number;
}

function digest(parts: (string | null)[]): string {
  return hash('sha256', JSON.stringify(parts));
}

/** A digest, as URLs can hold secrets. With the type in it, a shared cache never reads a private cache's responses. */
export function urlKey({ origin, path, headers }: CacheRequest, shared: boolean): string {
  const host = headers.host === undefined || origin.endsWith(`//${headers.host}`) ? null : headers.host;
  return `http1-url-${digest([shared ? 'shared' : 'private', origin + path, host])}`;
}

export function bodyKey(bodyId: string): string {
  return `http1-body-${bodyId}`;
}

export function newBodyId(): string {
  return randomUUID();
}

export function selectorOf(request: RequestHeaders, { vary, bodyId }: Pick<StoredResponse, 'vary' | 'bodyId'>): string {
  return digest([bodyId, ...vary.map((name) => request[name] ?? null)]);
}

export function encodeVariants(variants: StoredResponse[]): string {
  return JSON.stringify(variants);
}

/** Whatever is not a list of variants counts as none. */
export function decodeVariants(value: Buffer | undefined): StoredResponse[] {
  if (value === undefined) return [];
  try {
    const variants: unknown = JSON.parse(value.toString());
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
  const { status, statusText, headers, requestedAt, receivedAt, vary, selector, bodyId, bodySize } = value;
  return (
    [status, requestedAt, receivedAt, bodySize].every(Number.isSafeInteger) &&
    [statusText, selector].every(isText) &&
    isText(bodyId) &&
    /^[0-9a-f-]{36}$/.test(bodyId) &&
    isTextList(vary) &&
    typeof headers === 'object' &&
    headers !== null &&
    Object.values(headers).every((field) => isText(field) || isTextList(field))
  );
}
