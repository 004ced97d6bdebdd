// Says where to look when a key or a namespace finds nothing.
import type { DiskLruCache } from '../index.js';
import { quote } from '../platform/errors.js';
import { EXIT, Failure } from './exit.js';
import { formatCount } from './format.js';
import { Namespace } from './namespace.js';
import { NamespaceTally, type NamespaceTotals, showNamespace } from './namespace-tally.js';
import type { Session } from './session.js';

const MAX_NAMED = 8;
const MAX_SEARCHED = 1000;

export async function noSuchKey(session: Session, cache: DiskLruCache, key: string): Promise<Failure> {
  return new Failure(EXIT.noSuchKey, `There is no entry ${quote(key)}${await hintFor(session, cache, key)}`);
}

/** A misspelled namespace would otherwise pass for an empty one. */
export async function warnIfEmpty({ output }: Session, cache: DiskLruCache, namespace: Namespace): Promise<void> {
  const namespaces = await namespacesOf(cache);
  if (namespaces.some(({ prefix }) => prefix === namespace.prefix)) return;
  output.warn(`The namespace ${quote(namespace.name)} has no entries. ${inventory(namespaces)}`);
}

async function hintFor(session: Session, cache: DiskLruCache, key: string): Promise<string> {
  const wanted = session.namespaceIn(cache);
  // The search reads every key, which a script that only asks for one should not pay for.
  if (!session.streams.stderr.isTTY) return wanted ? ` in the namespace ${quote(wanted.name)}.` : '.';
  const namespaces = await namespacesOf(cache);
  for (const { name } of namespaces.slice(0, MAX_SEARCHED)) {
    if (name === null || !(await new Namespace(cache, name).find(key))) continue;
    return `${wanted ? ' here' : ''}, but the namespace ${quote(name)} has one. Give that as --namespace.`;
  }
  if (!wanted) return '.';
  const isKnown = namespaces.some(({ prefix }) => prefix === wanted.prefix);
  return ` in the namespace ${quote(wanted.name)}${isKnown ? '.' : `, which is empty. ${inventory(namespaces)}`}`;
}

async function namespacesOf(cache: DiskLruCache): Promise<NamespaceTotals[]> {
  const tally = new NamespaceTally();
  for await (const key of cache.keys()) tally.add(key, 0);
  return tally.list();
}

function inventory(namespaces: readonly NamespaceTotals[]): string {
  if (namespaces.length === 0) return 'This cache has no namespaces.';
  const more = namespaces.length - MAX_NAMED;
  const names = namespaces.slice(0, MAX_NAMED).map(showNamespace).join(', ');
  return `This cache has: ${names}${more > 0 ? `, and ${formatCount(more)} more that larder stats lists` : ''}.`;
}
