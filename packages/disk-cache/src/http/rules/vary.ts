// The request values that select a response, normalised as RFC 9111 section 4.1 allows.
import type { CacheRequest, Candidate } from '../messages.js';
import { ALL_CREDENTIALS, credentialsOf, isCredential } from './credentials.js';

/** Lists of case-insensitive tokens with weights, whose order has no meaning. */
const WEIGHTED_TOKENS = new Set(['accept-charset', 'accept-encoding', 'accept-language']);
/** Fields in which a comma separates nothing. */
const NO_LISTS = new Set(['user-agent', 'referer']);

type Selecting = Pick<Candidate, 'vary' | 'headers'>;

/** The request's value for each name in `vary`, as it was sent, or `null` where it has none. */
export function exactValues({ headers }: CacheRequest, vary: readonly string[]): (string | null)[] {
  return vary.map((name) => (name === ALL_CREDENTIALS ? credentialsOf(headers) : (headers[name] ?? null)));
}

/** The same, in one spelling for all that mean the same. */
export function normalValues(request: CacheRequest, { vary, headers }: Selecting): (string | null)[] {
  // Many servers take the first of equally weighted languages. One that names its choice may have done so.
  const choseLanguage = 'content-language' in headers;
  return exactValues(request, vary).map((value, index) => {
    const name = vary[index] as string;
    if (value === null || isCredential(name) || NO_LISTS.has(name)) return value;
    if (!WEIGHTED_TOKENS.has(name)) return withoutSpaceAround(name === 'accept' ? ',;' : ',', value);
    const members = value.toLowerCase().split(',').map(normalMember).filter(Boolean);
    return (name === 'accept-language' && choseLanguage ? members : members.sort()).join(',');
  });
}

/** Whether a response with this `vary` to one request would answer the other too. */
export function selectAlike(one: CacheRequest, other: CacheRequest, response: Selecting): boolean {
  const theirs = normalValues(other, response);
  return one.hidden === other.hidden && normalValues(one, response).every((value, index) => value === theirs[index]);
}

function normalMember(member: string): string {
  const [token = '', ...parameters] = member.split(';').map((part) => part.trim());
  const rest = parameters.map((text) => (/^q=[01](\.\d{0,3})?$/.test(text) ? `q=${Number(text.slice(2))}` : text));
  return [token, ...rest.filter((text) => text !== 'q=1')].join(';');
}

/** Quoted strings stay as they are. */
function withoutSpaceAround(separators: string, value: string): string {
  return value.replace(/"(?:[^"\\]|\\.)*"?|[ \t]+/g, (match, start: number) => {
    const neighbours = [value[start - 1], value[start + match.length]];
    return !match.startsWith('"') && neighbours.some((next) => next && separators.includes(next)) ? '' : match;
  });
}
