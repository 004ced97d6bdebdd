import { withKey } from './keys.js';
import type { CacheRequest } from './messages.js';
import type { CacheState } from './state.js';

/**
 * Removes the responses to a GET of a request's URL, and with `underAnyKey` all else that is stored for that URL.
 * Resolves whether there was anything.
 */
export async function invalidate(
  { store, settings }: CacheState,
  given: CacheRequest,
  underAnyKey: boolean,
): Promise<boolean> {
  const request: CacheRequest = { ...given, method: 'GET', hasBody: false, body: undefined, key: undefined };
  const removals = [store.invalidate(request)];
  if (underAnyKey) removals.push(store.invalidateTagged(request));
  if (settings.key && settings.methods.has('GET')) {
    // A function that has no key for this request has stored nothing under one.
    const keyed = await withKey(request, settings).catch(() => request);
    if (keyed.key) removals.push(store.invalidate(keyed));
  }
  return (await Promise.all(removals)).includes(true);
}
