// The syntax of header fields (RFC 9110 section 5, RFC 9111 section 5).
import type { HeaderMap } from '../messages.js';

type Field = HeaderMap[string] | undefined;

/** Directive names in lower case, each with its argument or `''`. */
export type Directives = Map<string, string>;

const MAX_SECONDS = 2 ** 31;
const DIRECTIVE = /([^\s,="]+)(?:=(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

export function firstLine(field: Field): string | undefined {
  return (Array.isArray(field) ? field[0] : field)?.trim();
}

export function allLines(field: Field): string {
  return Array.isArray(field) ? field.join(', ') : (field ?? '');
}

/** The members of a list of case-insensitive tokens, in lower case. */
export function parseTokens(field: Field): string[] {
  return (
    allLines(field)
      .toLowerCase()
      .match(/[^\s,]+/g) ?? []
  );
}

/** Parses `Cache-Control`. Of a repeated directive, the first counts. */
export function parseDirectives(field: Field): Directives {
  const directives: Directives = new Map();
  if (field === undefined) return directives;
  for (const [, spelling = '', quoted, token] of allLines(field).matchAll(DIRECTIVE)) {
    const name = spelling.toLowerCase();
    if (!directives.has(name)) directives.set(name, quoted ?? token ?? '');
  }
  return directives;
}

export function parseSeconds(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Math.min(Number(text), MAX_SECONDS) : undefined;
}

/** The first member of `Age` counts, and is ignored unless it is a non-negative integer (RFC 9111 section 5.1). */
export function parseAge(field: Field): number {
  return parseSeconds(firstLine(field)?.split(',', 1)[0]?.trim()) ?? 0;
}

export function withoutFields<Value>(headers: Record<string, Value>, names: readonly string[]): Record<string, Value> {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !names.includes(name.toLowerCase())));
}

/** Each line of each field, as `Headers` takes them. */
export function fieldLines(headers: HeaderMap): [string, string][] {
  return Object.entries(headers).flatMap(([name, field]) =>
    [field].flat().map((line): [string, string] => [name, line]),
  );
}
